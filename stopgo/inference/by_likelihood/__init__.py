"""Estimates from every switch, corrected for how it was seen, and the rule that predicts it best."""
