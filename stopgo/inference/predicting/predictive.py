"""Does the model fit? The study beside simulated ones, drawn from the posterior and seen in the same way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.inference.by_likelihood.observation import Observer
from stopgo.inference.by_likelihood.tally import rescaled_waits
from stopgo.model import Parameters
from stopgo.model.rates import start_rate, stop_rate
from stopgo.observation.statistics import count_states, labelled
from stopgo.observation.verdicts import verdicts
from stopgo.progress import progress
from stopgo.record.bouts import bouts_of
from stopgo.record.group import Group

STATISTICS = labelled("departures", "stops", "aborted", "departure_duration", "stop_duration")
STATISTICS |= labelled("walk_duration", "rest_duration", "moving_fraction") | {
    "distance": ("Distance travelled", "m per hour"),
    "spread": ("Spread along the path", "m"),
    "start_residuals": ("Misfit of waits before starts", "Kolmogorov distance"),
    "stop_residuals": ("Misfit of waits before stops", "Kolmogorov distance"),
}
PROBABILITIES = (np.arange(40) + 0.5) / 40


@dataclass(frozen=True)
class Checks:
    """`statistics`: the `observed` value, the `median, low, high` of simulations, a two-sided `p_value`,
    and a `verdict`: ok, doubtful (outside the 95 % range), fails (far outside), or unknown.

    `residuals`: quantiles of the time-rescaled waits, as 1 - exp(-wait), beside the simulated band.
    """

    fits: bool
    replicates: int
    statistics: pd.DataFrame
    residuals: pd.DataFrame


def describe(stretches: Sequence[Group], apparent: Parameters, quorum: float) -> np.ndarray:
    """The STATISTICS of a study, then the quantiles of its residuals for starts and for stops.

    `apparent` is the uncorrected fit, which gives the rates of switches as they are observed.
    """
    waits, entered = [], []
    time = distance = scatter = 0.0
    for bout in (bout for stretch in stretches for bout in bouts_of(stretch)):
        stimuli = np.arange(bout.size)
        rates = np.array([rate(apparent, stimuli, bout.size) for rate in (start_rate, stop_rate)])
        order = np.argsort(bout.switch_animal, kind="stable")
        whole = np.diff(bout.switch_animal[order]) == 0
        waits.append(rescaled_waits(bout, rates)[order][1:][whole])
        entered.append(bout.switch_moving[order][1:][whole])
        time += bout.duration
        distance += (bout.s[-1] - bout.s[0]).mean()
        scatter += bout.s.var(axis=1).mean() * bout.duration
    uniform, started = -np.expm1(-np.concatenate(waits)), np.concatenate(entered)
    starts, stops = (_quantiles(uniform[kind]) for kind in (started, ~started))
    found = count_states(stretches, quorum) | {
        "distance": 3600 * distance / time,
        "spread": np.sqrt(scatter / time),
        "start_residuals": np.abs(starts - PROBABILITIES).max(),
        "stop_residuals": np.abs(stops - PROBABILITIES).max(),
    }
    return np.concatenate([[found[name] for name in STATISTICS], starts, stops])


def replicate(
    observer: Observer,
    draws: Sequence[Parameters],
    apparent: Parameters,
    quorum: float,
    seed: int,
    numbers: Iterable[int],
) -> np.ndarray:
    """A row of `describe` for each numbered replicate. A row depends on its number, not on its company."""
    rows = []
    for number in progress(list(numbers), "Checking the fit"):
        try:
            study = observer.repeat(draws[number % len(draws)], np.random.default_rng([seed, number]))
        except NotEstimable:  # a draw from the far tail, too fast to simulate
            continue
        rows.append(describe(study, apparent, quorum))
    return np.array(rows).reshape(-1, len(STATISTICS) + 2 * len(PROBABILITIES))


def judge(observed: np.ndarray, simulated: np.ndarray) -> Checks:
    """Set the study's `describe` against the rows of `replicate`."""
    if len(simulated) < 15:
        raise NotEstimable("The fitted rates are too high to simulate, so the fit cannot be checked.")
    statistics = verdicts(STATISTICS, observed, simulated)
    band = pd.DataFrame(simulated[:, len(STATISTICS) :]).quantile([0.025, 0.975]).to_numpy()
    residuals = {
        "kind": np.repeat(["start", "stop"], len(PROBABILITIES)),
        "expected": np.tile(PROBABILITIES, 2),
        "observed": observed[len(STATISTICS) :],
        "low": band[0],
        "high": band[1],
    }
    return Checks(
        not (statistics["verdict"] == "fails").any(), len(simulated), statistics, pd.DataFrame(residuals)
    )


def check_fit(
    observer: Observer,
    draws: Sequence[Parameters],
    apparent: Parameters,
    quorum: float = 1.0,
    replicates: int = 100,
    seed: int = 1,
) -> Checks:
    """Posterior predictive checks of `draws`, on the bouts of `observer`."""
    simulated = replicate(observer, draws, apparent, quorum, seed, range(replicates))
    return judge(describe(observer.stretches, apparent, quorum), simulated)


def _quantiles(values: np.ndarray) -> np.ndarray:
    return np.quantile(values, PROBABILITIES) if len(values) else np.nan * PROBABILITIES
