"""From files or a data frame to one table of fixes. Imports lazily, for the Snakefile's sake."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stopgo.moved import moved

if TYPE_CHECKING:
    from stopgo.readers.fixes import RawFixes
    from stopgo.readers.study import read_study

moved(__name__, f"{__name__}.formats", "gpx", "movebank", "sheets", "sources", "text")
moved(__name__, f"{__name__}.formats", "deeplabcut", "idtracker", "sleap", "trackr", "trex", "video")
moved(__name__, f"{__name__}.tables", "cells", "headers", "states")
moved(__name__, f"{__name__}.times", "numeric_times", "stamps", "zones")
moved(__name__, f"{__name__}.space", "homography")

__all__ = ["RawFixes", "read_study"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("stopgo.readers.study"), name)
