"""Each step from tracks to findings, every decision between methods, and the typed results."""

from stopgo.lazy import exports
from stopgo.moved import moved

moved(__name__, f"{__name__}.data", "reading", "movement", "events", "sizes", doubts="state_warnings")
moved(__name__, f"{__name__}.paper", "regression", "likelihood", "calibration", "feed", "estimates", "checks")
moved(__name__, f"{__name__}.paper", "imitation", "leadership", "sweep", "simulation", "density", "distances")
moved(__name__, f"{__name__}.prompting", "influence", "herd", "pilot", "what_if")
moved(__name__, "stopgo.narration", "answers", "cautions", "prompts", "summary")
moved(__name__, "stopgo.chain", "memory", "power", "planning", "processes", chain="steps")
moved(__name__, "stopgo", "words")

__all__, __getattr__ = exports(__name__, outcome=["Answer", "Caution", "NoEstimate"], results=["Results"])
