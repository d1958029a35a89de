"""Times to seconds: numbers, frames, written stamps and time zones."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(__name__, column=["read_times", "time_columns"])
