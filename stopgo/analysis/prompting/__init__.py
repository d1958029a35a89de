"""The steps of who prompts whom, and the questions that can be put to its fit."""
