"""What Azaïs et al. (2018) print for their sheep. Shown beside a study's values, never in their place."""

from math import nan

from stopgo.estimate import Estimate
from stopgo.model.parameters import SHEEP

LABEL = "The paper's sheep"
ESTIMATES = {
    # The spontaneous rates are printed without intervals.
    "mu_A": Estimate(SHEEP.mu_A, nan, nan),
    "mu_I_star": Estimate(SHEEP.spontaneous_stop(1), nan, nan),
    "alpha_A": Estimate(0.32, 0.25, 0.41),
    "beta_A": Estimate(0.61, 0.44, 0.78),
    "gamma_A": Estimate(0.71, 0.53, 0.87),
    "alpha_I": Estimate(0.42, 0.33, 0.54),
    "beta_I": Estimate(0.48, 0.31, 0.65),
    "gamma_I": Estimate(0.54, 0.36, 0.71),
}
# Collective events by group size, and the groups behind them, each filmed for half an hour.
EVENTS = {"departure": {2: 76, 3: 58, 4: 66, 8: 21}, "stop": {2: 73, 3: 56, 4: 60, 8: 18}}
GROUPS = {2: 8, 3: 8, 4: 8, 8: 6}
ADJUSTED_R_SQUARED = {"departure": 0.9334, "stop": 0.8929}
