"""Faults of the recording that would pass for behaviour: how each is found, mended and told."""
