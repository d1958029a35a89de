"""The fitted herd at another size, or without one animal."""

from collections.abc import Sequence
from difflib import get_close_matches
from numbers import Integral

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import need
from stopgo.analysis.prompting.herd import observer_of, passing_lag
from stopgo.analysis.results import Results
from stopgo.bounds import MOST_STUDIES
from stopgo.errors import InputError, NotEstimable
from stopgo.influence.herd.checks import STATISTICS, describe, for_log
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.observer import Observer
from stopgo.influence.herd.scenario import resized, without_animal
from stopgo.influence.herd.shifts import redrawn
from stopgo.progress import progress
from stopgo.record.group import Group
from stopgo.settings import Settings

_DRAWS = 40  # of the fitted terms; one more would fall between the extremes of so many 95 % of the time
_LARGEST = 1000
_MOST_STRETCHES = 10  # from all over the record: each is simulated hundreds of times


def what_if(
    results: Results,
    settings: Settings,
    size: int | None,
    without: str | None,
    group: str | None,
    replicates: int,
) -> pd.DataFrame:
    """See `Analysis.what_if`."""
    if (size is None) == (without is None):
        raise InputError("Give either a size, or the animal to do without.")
    if size is not None and not (isinstance(size, Integral) and 2 <= size <= _LARGEST):
        raise InputError(f"size is {size!r}: give a whole number from 2 to {_LARGEST}.")
    if not (isinstance(replicates, Integral) and _DRAWS <= replicates <= MOST_STUDIES):
        raise InputError(
            f"replicates is {replicates!r}: give a whole number from {_DRAWS} to {MOST_STUDIES:,}."
        )
    influence = need(results.influence)
    fitted = need(influence.fitted)
    if fitted.errors is None:
        raise NotEstimable(f"A forecast needs the corrected herd. {influence.correction.reason}")
    observer = observer_of(results, settings, _group(results, group, without))
    first, present = observer.stretches[0], {name for own in observer.stretches for name in own.ids}
    if without is not None:
        _known(str(without), sorted(present), f"an animal of '{first.name}'")
    reals = [own for own in observer.stretches if without is None or str(without) in own.ids]
    reals = reals[:: -(-len(reals) // _MOST_STRETCHES)]
    repeated = observer.repeated * _states(reals) / _states(observer.stretches)
    seen = settings.events.quorum, passing_lag(influence), observer.smoothing
    rng, runs = np.random.default_rng([settings.seed, 5]), []
    for _ in progress(range(_DRAWS), "Simulating what if"):
        herd = redrawn(fitted.herd, fitted.errors, rng)
        for _ in range(-(-replicates // _DRAWS)):
            pairs = [_both(observer, real, herd, size, str(without), rng) for real in reals]
            runs.append([describe(stretches, *seen) for stretches in zip(*pairs, strict=True)])
    table = _table(np.array(runs).reshape(_DRAWS, -1, 2, len(STATISTICS)))
    table = for_log(table, log.positions) if (log := results.quality.log) else table
    table = table.assign(extrapolated=(size or reals[0].size - 1) not in set(fitted.groups["size"]))
    seconds = sum(len(own.time) * own.interval for own in reals)
    table.attrs = {
        "group": first.name,
        "size": reals[0].size,
        "duration": seconds,
        "repeated": repeated,
    }
    return table


def _states(stretches: Sequence[Group]) -> int:
    return sum(own.state.size for own in stretches)


def _both(
    observer: Observer, real: Group, herd: Herd, size: int | None, without: str, rng: np.random.Generator
) -> list[Group]:
    """One stretch as it is, and as changed."""
    changed = resized(real, size, herd, rng) if size else (without_animal(real, without), herd)
    slow = int(rng.integers(2**62))  # the same for both, so that it adds nothing to their difference
    return [observer.repeat(*each, rng, slow)[0] for each in ((real, herd), changed)]


def _group(results: Results, group: str | None, without: str | None) -> str:
    members = {own.name: own.animals for own in results.quality.groups}
    if group is not None:
        return _known(str(group), list(members), "a group of this study")
    if without is not None:
        _known(str(without), [name for own in members.values() for name in own], "an animal of this study")
    possible = [name for name, own in members.items() if without is None or str(without) in own]
    if len(possible) > 1:
        raise InputError(f"Say which group is meant, as group={possible[0]!r}.")
    return possible[0]


def _known(name: str, names: list[str], what: str) -> str:
    if name not in names:
        raise InputError(f"'{name}' is not {what}. Did you mean '{get_close_matches(name, names, 1, 0)[0]}'?")
    return name


def _table(runs: np.ndarray) -> pd.DataFrame:
    """`runs` is by draw, replicate, as fitted or changed, and statistic."""
    fitted, changed = (pd.DataFrame(runs[:, :, k].reshape(-1, len(STATISTICS))) for k in range(2))
    change = (changed - fitted).groupby(np.arange(len(fitted)) // runs.shape[1]).mean()
    table = pd.DataFrame(list(STATISTICS.values()), columns=["label", "unit"]).assign(
        as_fitted=fitted.median(),
        median=changed.median(),
        low=changed.quantile(0.025),
        high=changed.quantile(0.975),
        change=change.mean(),
        change_low=change.min(),
        change_high=change.max(),
        simulated=True,
    )
    return table.set_axis(pd.Index(list(STATISTICS), name="statistic"))
