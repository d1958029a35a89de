"""The stop-and-go model: its parameters, rate law, simulator, density equations and steady pulse.

Names load on first use, so that reading a parameters file does not pay for numba or scipy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from stopgo.moved import moved

if TYPE_CHECKING:
    from stopgo.model.cascades import cascade_rates as cascade_rates
    from stopgo.model.cascades import simulate_cascades as simulate_cascades
    from stopgo.model.density import Density as Density
    from stopgo.model.density import solve_density as solve_density
    from stopgo.model.minimal import minimal_moving_fraction as minimal_moving_fraction
    from stopgo.model.minimal import minimal_profile as minimal_profile
    from stopgo.model.pair import Pair as Pair
    from stopgo.model.pair import stationary_pair as stationary_pair
    from stopgo.model.parameters import SHEEP as SHEEP
    from stopgo.model.parameters import Parameters as Parameters
    from stopgo.model.parameters import read_parameters as read_parameters
    from stopgo.model.parameters import write_parameters as write_parameters
    from stopgo.model.profiles import Cluster as Cluster
    from stopgo.model.profiles import Profile as Profile
    from stopgo.model.profiles import Shape as Shape
    from stopgo.model.pulse import Pulse as Pulse
    from stopgo.model.pulse import coexistence_map as coexistence_map
    from stopgo.model.pulse import steady_pulses as steady_pulses
    from stopgo.model.rates import switch_rate as switch_rate
    from stopgo.model.simulation import Simulation as Simulation
    from stopgo.model.simulation import simulate as simulate
    from stopgo.model.simulation import simulate_positions as simulate_positions
    from stopgo.model.trajectory import Trajectory as Trajectory
    from stopgo.model.trajectory import simulate_trajectory as simulate_trajectory

moved(__name__, "stopgo", "compiled")

_MODULES = {
    "cascades": ["cascade_rates", "simulate_cascades"],
    "density": ["Density", "solve_density"],
    "minimal": ["minimal_moving_fraction", "minimal_profile"],
    "pair": ["Pair", "stationary_pair"],
    "parameters": ["SHEEP", "Parameters", "read_parameters", "write_parameters"],
    "profiles": ["Cluster", "Profile", "Shape"],
    "pulse": ["Pulse", "coexistence_map", "steady_pulses"],
    "rates": ["switch_rate"],
    "simulation": ["Simulation", "simulate", "simulate_positions"],
    "trajectory": ["Trajectory", "simulate_trajectory"],
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
