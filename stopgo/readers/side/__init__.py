"""The one reader of the tables that a user brings beside the tracks: covariates, ties, cues and latencies."""
