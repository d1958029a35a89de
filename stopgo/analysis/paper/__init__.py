"""The steps of the paper's model: its estimates, their checks, and its predictions."""
