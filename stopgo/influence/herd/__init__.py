"""The fitted herd in two dimensions: to check the fit, to correct it, to plan a study and to ask what if."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(
    __name__,
    model=["Herd", "Movement"],
    simulation=["Run", "simulate_herd"],
)
