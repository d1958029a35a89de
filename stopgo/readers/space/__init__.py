"""Positions to metres: units, degrees, map grids and cameras."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(__name__, metres=["METRES", "local_metres", "standardise"])
