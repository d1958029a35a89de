"""The paper's estimates together: both regressions, the spontaneous stopping rate, and Fig 2."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.events import Events, cell_rates
from stopgo.inference.by_regression.regression import NAMES, Regression, fit_regression
from stopgo.inference.by_regression.spontaneous import SpontaneousStops, fit_spontaneous_stops
from stopgo.model import simulate_cascades

SUFFIXES = {"departure": "A", "stop": "I"}
_DRAWS = 4000


@dataclass(frozen=True)
class PaperFit:
    """A regression per kind of event and `mu_I_star`, where the data give them; `missing` says why not."""

    regressions: dict[str, Regression]
    spontaneous: SpontaneousStops | None
    missing: dict[str, str]

    @property
    def estimates(self) -> dict[str, Estimate | None]:
        """By parameter name. `mu_A` is not among them: see `calibrate`."""
        found: dict[str, Estimate | None] = {
            "mu_I_star": self.spontaneous.mu_I_star if self.spontaneous else None
        }
        for kind, suffix in SUFFIXES.items():
            fit = self.regressions.get(kind)
            found |= {f"{name}_{suffix}": fit.estimates[name] if fit else None for name in NAMES}
        return found

    @property
    def draws(self) -> pd.DataFrame:
        """A column for each parameter that has an estimate."""
        columns = {"mu_I_star": self.spontaneous.draws[:_DRAWS]} if self.spontaneous else {}
        for kind, fit in self.regressions.items():
            columns |= {f"{name}_{SUFFIXES[kind]}": fit.draws[name].to_numpy()[:_DRAWS] for name in NAMES}
        return pd.DataFrame(columns)


def fit_paper(events: Events, min_events: int = 5, seed: int = 1) -> PaperFit:
    """Make each of the paper's estimates that `events` allow. A cell needs `min_events` latencies."""
    rates, regressions, spontaneous, missing = cell_rates(events.latencies), {}, None, {}
    for number, kind in enumerate(SUFFIXES):
        own = events.events[events.events["kind"] == kind]
        try:
            if own["clean"].sum() < min_events:
                raise NotEstimable(
                    f"It needs {min_events} clean ones, in which each animal switches just once; there are "
                    f"{own['clean'].sum()}, out of {len(own)}. Longer records or smaller groups would give "
                    "more."
                )
            # The log of a mean of one or two latencies is wild, and would weigh as much as any other cell.
            cells = rates[(rates["kind"] == kind) & (rates["count"] >= min_events)]
            regressions[kind] = fit_regression(cells, 2 * seed + number)
        except NotEstimable as error:
            missing[kind] = f"No regression for collective {kind}s. {error}"
    try:
        spontaneous = fit_spontaneous_stops(events.walks, min_events, seed)
    except NotEstimable as error:
        missing["mu_I_star"] = str(error)
    return PaperFit(regressions, spontaneous, missing)


def cascade_durations(events: Events, fit: PaperFit, seed: int = 1, quorum: float = 1.0) -> pd.DataFrame:
    """Fig 2b,d. Per `kind` and `size`: the `count` of full, clean events, their mean duration (`observed`,
    with `se`; s), and the mean of temporal cascades (`simulated`), with the `low, high` of a mean of so many.
    """
    rows = []
    for (kind, size), own in _full_events(events, quorum).groupby(["kind", "size"]):
        row = [kind, size, len(own), own["sum"].mean(), own["sum"].sem(), np.nan, np.nan, np.nan]
        if kind in fit.regressions:
            alpha, beta, gamma = (fit.regressions[kind].estimates[name].median for name in NAMES)
            durations = simulate_cascades(alpha, beta, gamma, size, 10_000, seed).sum(axis=1)
            means = np.random.default_rng(seed).choice(durations, (1000, len(own))).mean(axis=1)
            row[5:] = durations.mean(), *np.quantile(means, [0.025, 0.975])
        rows.append(row)
    return pd.DataFrame(rows, columns=["kind", "size", "count", "observed", "se", "simulated", "low", "high"])


def _full_events(events: Events, quorum: float) -> pd.DataFrame:
    """`kind, size`, and the `sum` of the latencies."""
    if "grain" in events.latencies:  # counting its latencies would lose the quickest, whose animals tie
        own = events.events
        own = own[own["clean"] & (quorum * own["size"] > own["size"] - 1 + 1e-9)]
        return own.assign(sum=own["end"] - own["start"])
    followers = events.latencies.assign(size=events.latencies["W"] + events.latencies["R"])
    each = followers.groupby(["kind", "size", "event"])["latency"].agg(["sum", "count"]).reset_index()
    return each[each["count"] == each["size"] - 1]
