"""Counts of activity: the cut between active and not, and animals that give no sign of life."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.track import runs
from stopgo.cleaning.words import listed
from stopgo.readers.fixes import ACTIVE, AND

_OFTEN_NOUGHT = 0.1  # share of the counts; a sensor that reads 0 this often reads 0 at rest
_BINS = 40
_SAMPLE = 1_000_000
_LIFELESS = 12 * 3600  # seconds without a count, after which those who study flies take one for dead
_UNLIKE_A_REST = 3  # times the usual animal's longest rest, since some species do rest for half a day


def cut_counts(counts: np.ndarray, above: float | None) -> dict[str, Any]:
    """The cut, and a histogram of the counts that shows it."""
    known = counts[counts >= 0]
    chosen = above is None
    if above is None:
        above = 0.0 if not len(known) or np.mean(known == 0) >= _OFTEN_NOUGHT else _best_cut(known)
    top = known.max(initial=0)
    edges = np.expm1(np.linspace(0, np.log1p(top + 1), _BINS + 1))
    if (known[:_SAMPLE] % 1 == 0).all():
        edges = np.unique(np.append(edges.round(), min(np.floor(above), top) + 1))
    scans = np.histogram(known, edges)[0]
    return {"above": above, "chosen": chosen, "edges": edges.tolist(), "scans": scans.tolist()}


def _best_cut(counts: np.ndarray) -> float:
    """Otsu's: that which parts the logarithms into the two most different sets."""
    values, weights = np.unique(counts, return_counts=True)
    if len(values) < 2:
        return float(values[0])
    logs = np.log(values + values[values > 0][0])
    below, sums = np.cumsum(weights)[:-1] / len(counts), np.cumsum(weights * logs) / len(counts)
    return float(values[np.argmax((sums[-1] * below - sums[:-1]) ** 2 / (below * (1 - below)))])


def as_labels(labels: pd.Categorical, counts: np.ndarray, above: float) -> pd.Categorical:
    """With the rows that hold counts called active, or of no behaviour; a negative count is an error code."""
    labels = labels.add_categories([name for name in (ACTIVE, AND) if name not in labels.categories])
    active, idle = labels.categories.get_indexer([ACTIVE, AND])
    codes = np.where(labels.codes == active, -1, labels.codes)
    codes[counts >= 0] = idle
    codes[counts > above] = active
    return pd.Categorical.from_codes(codes, labels.categories)


def drop_lifeless(animals: Sequence[Animal], counts: np.ndarray, keep: Sequence[str]) -> list[str]:
    """An empty tube, a dead animal or a fallen tag reads 0, as one at rest does. Returns the doubts."""
    rests = []
    for animal in animals:
        first, after = runs(~(counts[animal.rows] > 0))
        rests.append((first, after, animal.time[after - 1] - animal.time[first]))
    living = [bool((counts[animal.rows] > 0).any()) for animal in animals]
    # The last rest is left out of what is usual, since half of the animals may have died.
    usual = [own[:-1].max(initial=0) for (_, _, own), lives in zip(rests, living, strict=True) if lives]
    limit = max(_LIFELESS, _UNLIKE_A_REST * float(np.median(usual))) if usual else _LIFELESS
    empty: list[str] = []
    still: list[str] = []
    for animal, (first, after, lengths), lives in zip(animals, rests, living, strict=True):
        long = (lengths >= (_LIFELESS if len(first) == 1 else limit)) | (not lives)
        long[-1:] |= (after[-1:] == len(animal)) & (
            lengths[-1:] >= max(_LIFELESS, limit / _UNLIKE_A_REST * 1.5)
        )
        if animal.id in keep or not long.any():
            continue
        marked = np.zeros(len(animal), bool)
        for start, end in zip(first[long], after[long], strict=True):
            marked[start:end] = True
        animal.count(marked & (animal.label != UNSEEN), "lifeless")
        animal.label[marked] = UNSEEN
        (still if lives else empty).append(animal.id)
    remedy = "if the stillness is real, list it under cleaning.keep_still"
    doubts = [f"no activity is ever counted of {listed(empty)}, taken for dead or empty; {remedy}"] * bool(
        empty
    )
    if still:
        doubts.append(
            f"no activity is counted of {listed(still)} for {_LIFELESS // 3600} hours or more, as of a dead "
            f"animal, and that time is unknown; {remedy}"
        )
    return doubts
