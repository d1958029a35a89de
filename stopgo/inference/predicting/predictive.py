"""Does the model fit? The study beside simulated ones, drawn from the posterior and seen in the same way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.events.cascades import find_cascades
from stopgo.inference.by_likelihood.observation import Observer
from stopgo.inference.by_likelihood.tally import rescaled_waits
from stopgo.model import Parameters
from stopgo.model.rates import start_rate, stop_rate
from stopgo.progress import progress
from stopgo.tracks.bouts import Bout

STATISTICS = {
    "departures": ("Collective departures", "per hour"),
    "stops": ("Collective stops", "per hour"),
    "aborted": ("Aborted departures", "per hour"),
    "departure_duration": ("Length of a collective departure", "s"),
    "stop_duration": ("Length of a collective stop", "s"),
    "walk_duration": ("Median walk of one animal", "s"),
    "rest_duration": ("Median rest of one animal", "s"),
    "moving_fraction": ("Share of time walking", ""),
    "distance": ("Distance travelled", "m per hour"),
    "spread": ("Spread along the path", "m"),
    "start_residuals": ("Misfit of waits before starts", "Kolmogorov distance"),
    "stop_residuals": ("Misfit of waits before stops", "Kolmogorov distance"),
}
PROBABILITIES = (np.arange(40) + 0.5) / 40
# Twelve checks are made at once, so only a miss this many standard deviations wide counts against the model.
_FAR = 3.5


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


def describe(bouts: Sequence[Bout], apparent: Parameters, quorum: float) -> np.ndarray:
    """The STATISTICS of a study, then the quantiles of its residuals for starts and for stops.

    `apparent` is the uncorrected fit, which gives the rates of switches as they are observed.
    """
    lengths: dict[tuple[str, str], list[float]] = {}
    spells, waits, entered = [], [], []
    time = animal_time = walking = distance = scatter = 0.0
    for bout in bouts:
        for cascade in find_cascades(bout, quorum):
            length = bout.switch_time[cascade.last] - bout.switch_time[cascade.first]
            lengths.setdefault((cascade.kind, cascade.outcome), []).append(length)
        stimuli = np.arange(bout.size)
        rates = np.array([rate(apparent, stimuli, bout.size) for rate in (start_rate, stop_rate)])
        order = np.argsort(bout.switch_animal, kind="stable")
        whole = np.diff(bout.switch_animal[order]) == 0
        spells.append(np.diff(bout.switch_time[order])[whole])
        waits.append(rescaled_waits(bout, rates)[order][1:][whole])
        entered.append(bout.switch_moving[order][1:][whole])
        time, animal_time = time + bout.duration, animal_time + bout.duration * bout.size
        walking += bout.moving.mean() * bout.duration * bout.size
        distance += (bout.s[-1] - bout.s[0]).mean()
        scatter += bout.s.var(axis=1).mean() * bout.duration
    spell, started = np.concatenate(spells), np.concatenate(entered)
    uniform = -np.expm1(-np.concatenate(waits))
    quantiles = [_quantiles(uniform[kind], PROBABILITIES) for kind in (started, ~started)]
    events = [
        lengths.get(key, [])
        for key in (("departure", "complete"), ("stop", "complete"), ("departure", "aborted"))
    ]
    values = [
        *(3600 * len(kind) / time for kind in events),
        *(_quantiles(np.array(kind), 0.5) for kind in events[:2]),
        *(_quantiles(spell[kind], 0.5) for kind in (~started, started)),
        walking / animal_time,
        3600 * distance / time,
        np.sqrt(scatter / time),
        *(np.abs(kind - PROBABILITIES).max() for kind in quantiles),
    ]
    return np.concatenate([values, *quantiles])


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
            study = observer.observe(draws[number % len(draws)], np.random.default_rng([seed, number]))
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


def verdicts(
    labels: Mapping[str, tuple[str, str]], observed: np.ndarray, simulated: np.ndarray
) -> pd.DataFrame:
    """`Checks.statistics`, for the first columns: one for each name, label and unit."""
    rows = []
    for k, (name, (label, unit)) in enumerate(labels.items()):
        values = simulated[np.isfinite(simulated[:, k]), k]
        row = {"name": name, "label": label, "unit": unit, "observed": observed[k], "verdict": "unknown"}
        if len(values) >= 15 and np.isfinite(observed[k]):
            low, lower, median, upper, high = np.quantile(
                values, [0.025, 0.1, 0.5, 0.9, 0.975], method="weibull"
            )
            tails = (np.sum(values <= observed[k]) + 1, np.sum(values >= observed[k]) + 1)
            # Each side has its own width, since these distributions are skewed.
            sd = max((upper - median if observed[k] > median else median - lower) / 1.28, values.std() / 2)
            far = min(tails) == 1 and abs(observed[k] - median) > _FAR * sd
            verdict = "fails" if far else "ok" if low <= observed[k] <= high else "doubtful"
            p_value = min(1.0, 2 * min(tails) / (len(values) + 1))
            row |= {"median": median, "low": low, "high": high, "p_value": p_value, "verdict": verdict}
        rows.append(row)
    columns = ["name", "label", "unit", "observed", "median", "low", "high", "p_value", "verdict"]
    return pd.DataFrame(rows, columns=columns)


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
    return judge(describe(observer.bouts, apparent, quorum), simulated)


def _quantiles(values: np.ndarray, probabilities: np.ndarray | float) -> np.ndarray:
    return np.quantile(values, probabilities) if len(values) else np.nan * np.asarray(probabilities)
