"""Who prompts whom to start and to stop: a model for real animals, and how much its evidence rules out."""

from stopgo.lazy import exports
from stopgo.moved import moved

moved(__name__, "stopgo.narration", "rungs")
moved(__name__, __name__, design="unknowns")

__all__, __getattr__ = exports(
    __name__,
    find=["find_influence"],
    results=["Influence", "Prompting"],
    rungs=["RUNGS", "SHAPES"],
    scene=["Scene", "make_scene"],
    terms=["RULES", "Law", "Memory", "Response", "Rule", "Term", "parameter"],
)
