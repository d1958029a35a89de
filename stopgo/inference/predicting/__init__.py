"""What the fitted parameters predict, and whether the study looks like that."""
