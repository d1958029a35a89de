"""Who sets off first, who is followed, and who follows early, against animals that are all alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.events.cascades import find_cascades
from stopgo.inference.synchrony import check_shuffles
from stopgo.progress import check_cancelled
from stopgo.record.bouts import Bout

TRAITS = ("initiation", "success", "order")
_MOST_CELLS = 4_000_000  # shuffles times attempts, at once
_LEAST = 5


@dataclass(frozen=True)
class Leaders:
    """`animals`: per `group` and `id`, the departures that it began (`initiations`), the number `expected` by
    chance, the `successes` that the group followed, the events in which it `followed`, and its mean `order`
    in them (0 first, 1 last).

    `groups`: per `group`, the `attempts`, and a p value for each trait, Holm-adjusted over groups (NaN
    where untestable). `overall`: the p value of each trait in all groups together.
    """

    animals: pd.DataFrame
    groups: pd.DataFrame
    overall: dict[str, float]


def find_leaders(
    bouts: Sequence[Bout], quorum: float = 1.0, permutations: int = 999, seed: int = 1
) -> Leaders:
    """Test each trait by shuffling: who began, which attempts succeeded, and the order within each event."""
    from statsmodels.stats.multitest import multipletests

    rng = np.random.default_rng(seed)
    by_group: dict[str, list[Bout]] = {}
    for bout in bouts:
        by_group.setdefault(bout.group, []).append(bout)
    animals, groups, totals = [], [], np.zeros((len(TRAITS), permutations + 1))
    for name, own in by_group.items():
        table, statistics = _one_group(own, quorum, permutations, rng)
        animals.append(table.assign(group=name))
        groups.append((name, int(table["initiations"].sum()), *map(_p_value, statistics)))
        totals += statistics
    summary = pd.DataFrame(groups, columns=["group", "attempts", *TRAITS])
    if summary["attempts"].sum() < _LEAST:
        raise NotEstimable(
            f"Leadership needs at least {_LEAST} departures from a stopped group; there are "
            f"{summary['attempts'].sum()}. For a herd that is rarely all still, lower events.quorum."
        )
    for trait in TRAITS:
        tested = summary[trait].notna()
        if tested.any():
            summary.loc[tested, trait] = multipletests(summary.loc[tested, trait], method="holm")[1]
    columns = ["group", "id", "initiations", "expected", "successes", "followed", "order"]
    overall = dict(zip(TRAITS, map(_p_value, totals), strict=True))
    return Leaders(pd.concat(animals, ignore_index=True)[columns], summary, overall)


def _one_group(
    bouts: Sequence[Bout], quorum: float, permutations: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """The animals' table, and each trait's statistic: as observed in column 0, then for each shuffle."""
    ids = pd.Index(sorted({animal for bout in bouts for animal in bout.ids}))
    check_shuffles(permutations, len(ids))
    rows = np.arange(permutations + 1)
    began, won, ranks = np.zeros((3, len(rows), len(ids)))
    expected, followed = np.zeros((2, len(ids)))
    initiators, outcomes = [], []
    for bout in bouts:
        members, state, done = ids.get_indexer(list(bout.ids)), bout.moving[0].copy(), 0
        for cascade in find_cascades(bout, quorum):
            check_cancelled()
            if cascade.kind != "departure" or cascade.outcome == "censored":
                continue
            state ^= np.bincount(bout.switch_animal[done : cascade.first], minlength=bout.size) % 2 == 1
            done, standing = cascade.first, members[~state]
            span = slice(cascade.first, cascade.last + 1)
            starts = cascade.first + np.flatnonzero(bout.switch_moving[span])
            starts = starts[np.sort(np.unique(bout.switch_animal[starts], return_index=True)[1])]
            starters, when = members[bout.switch_animal[starts]], bout.switch_time[starts]
            if bout.grain and np.count_nonzero(when == when[0]) > 1:
                continue  # nobody was seen to be first
            expected[standing] += 1 / len(standing)
            began[rows, np.append(starters[0], rng.choice(standing, permutations))] += 1
            initiators.append(starters[0])
            outcomes.append(cascade.outcome == "complete")
            if outcomes[-1] and len(starters) > 2:
                order = np.linspace(-0.5, 0.5, len(starters) - 1)
                if bout.grain:  # those of one instant share their places
                    instant = np.unique(when[1:], return_inverse=True)[1]
                    order = (np.bincount(instant, order) / np.bincount(instant))[instant]
                ranks[:, starters[1:]] += _shuffles(order, permutations, rng)
                followed[starters[1:]] += 1
    if initiators:
        won = _won(np.array(outcomes), np.eye(len(ids))[initiators], permutations, rng)
    fair = began[0] * won[0].sum() / max(1, len(outcomes))
    statistics = [
        _chi_square(began - expected, expected),
        _chi_square(won - fair, fair),
        _chi_square(ranks, followed / 12),
    ]
    table = {
        "id": ids,
        "initiations": began[0].astype(int),
        "expected": expected,
        "successes": won[0].astype(int),
        "followed": followed.astype(int),
        "order": 0.5 + ranks[0] / np.where(followed > 0, followed, np.nan),
    }
    return pd.DataFrame(table), np.array(statistics)


def _won(outcomes: np.ndarray, began: np.ndarray, permutations: int, rng: np.random.Generator) -> np.ndarray:
    """Each animal's successes, as observed and then for each shuffle. Those are made a batch at a time."""
    batch = max(1, _MOST_CELLS // len(outcomes))
    counts = (min(batch, permutations - first) for first in range(0, permutations, batch))
    return np.vstack([outcomes @ began, *(_shuffles(outcomes, count, rng)[1:] @ began for count in counts)])


def _shuffles(values: np.ndarray, permutations: int, rng: np.random.Generator) -> np.ndarray:
    return np.vstack([values, rng.permuted(np.tile(values, (permutations, 1)), axis=1)])


def _chi_square(excess: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return (excess[:, variance > 0] ** 2 / variance[variance > 0]).sum(axis=1)


def _p_value(statistic: np.ndarray) -> float:
    """NaN where every shuffle gives the same value, so that there was nothing to test."""
    return float(np.mean(statistic >= statistic[0] - 1e-9)) if np.ptp(statistic) > 1e-9 else np.nan
