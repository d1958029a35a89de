"""Simulated animals with a known truth. They do not follow stopgo's model, and share no code with it."""
