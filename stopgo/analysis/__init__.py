"""The one chain of steps from tracks to answers, every decision between methods, and the typed results."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(__name__, outcome=["Answer", "Caution", "NoEstimate"], results=["Results"])
