"""A study's findings as figures, tables and one offline page."""

from stopgo.lazy import exports
from stopgo.moved import moved

moved(__name__, "stopgo.analysis", "words")

__all__, __getattr__ = exports(
    __name__,
    comparison=["write_comparison"],
    figures=["write_figures"],
    findings=["Findings"],
    page=["write_report"],
)
