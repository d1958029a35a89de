"""Noise, sampling and counting: a simulated study, of either model, is observed as the real one was."""
