"""The kinds of file that are read: a module for each, and `detect`, which tells them apart."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(__name__, detect=["damage_explained", "read_source"])
