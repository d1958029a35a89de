"""Counts of activity: the cut between active and not, and animals that give no sign of life.

The cut is 0, unless under a tenth of the counts are. It is then the value that best parts their logarithms
into two sets (Otsu's method), with a warning. An animal is taken for dead if it has only 0, or has it for 12
hours and 3 times the usual longest rest (1.5 times at the record's end).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.logs.spans import Spans
from stopgo.cleaning.words import Doubt, listed
from stopgo.readers.fixes import ACTIVE, AND

_OFTEN_NOUGHT = 0.1  # share of the counts; a sensor that reads 0 this often reads 0 at rest
_BINS = 40
_SAMPLE = 1_000_000
_LIFELESS = 12 * 3600  # seconds without a count, after which those who study flies take one for dead
# Times the usual animal's longest rest, since some species do rest for half a day.
_UNLIKE_A_REST, _UNLIKE_A_LAST_REST = 3, 1.5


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


def tell_cut(cut: dict[str, Any], notes: list[str], warnings: list[str]) -> None:
    """Say what the cut is. One that was fitted gets a warning too."""
    words = f"An animal is '{ACTIVE}' when its count is above {cut['above']:g}"
    notes.append(f"{words}{'; input.active_above sets that cut' if cut['chosen'] else ', as set'}.")
    if cut["chosen"] and cut["above"]:
        warnings.append(
            f"{words}, which best parts low counts from high, since they are seldom 0. Check that against "
            "what the animals do, and set input.active_above."
        )


def as_labels(labels: pd.Categorical, counts: np.ndarray, above: float) -> pd.Categorical:
    """With the rows that hold counts called active, or of no behaviour; a negative count is an error code."""
    labels = labels.add_categories([name for name in (ACTIVE, AND) if name not in labels.categories])
    codes = labels.codes.copy()
    codes[counts >= 0] = labels.categories.get_loc(AND)
    codes[counts > above] = labels.categories.get_loc(ACTIVE)
    return pd.Categorical.from_codes(codes, labels.categories)


def drop_lifeless(animals: Sequence[Animal], counts: np.ndarray, keep: Sequence[str]) -> list[Doubt]:
    """An empty tube, a dead animal or a fallen tag reads 0, as one at rest does. Returns the doubts."""
    animals = [animal for animal in animals if (counts[animal.rows] >= 0).any()]
    rests = {animal.id: _rests(animal, counts[animal.rows]) for animal in animals}
    living = {animal.id for animal in animals if (counts[animal.rows] > 0).any()}
    # The last rest is left out of what is usual, since half of the animals may have died.
    usual = float(np.median([rests[name].lengths[:-1].max(initial=0) for name in living] or [0]))
    empty: list[str] = []
    still: list[str] = []
    for animal in (animal for animal in animals if animal.id not in keep):
        own = rests[animal.id]
        to_the_end = own.end >= animal.time[counts[animal.rows] >= 0][-1]
        limit = np.maximum(_LIFELESS, usual * np.where(to_the_end, _UNLIKE_A_LAST_REST, _UNLIKE_A_REST))
        marked = own.only((own.lengths >= limit) | (animal.id not in living)).hold(animal.time, animal.time)
        if marked.any():
            animal.count(marked & (animal.label != UNSEEN), "lifeless")
            animal.label[marked] = UNSEEN
            (still if animal.id in living else empty).append(animal.id)
    remedy = "if the stillness is real, list it under cleaning.keep_still"
    doubts = []
    if empty:
        seen = f"no activity is ever counted of {listed(empty)}, taken for dead or empty"
        doubts.append(Doubt("empty", f"{seen}; {remedy}"))
    if still:
        doubts.append(
            Doubt(
                "lifeless",
                f"no activity is counted of {listed(still)} for {_LIFELESS // 3600} hours or more, as of a "
                f"dead animal, and that time is unknown; {remedy}",
            )
        )
    return doubts


def _rests(animal: Animal, counts: np.ndarray) -> Spans:
    """Its runs of 0. A long gap in the record ends one, since the animal may have moved in it."""
    time, still = animal.time[counts >= 0], counts[counts >= 0] == 0
    goes_on = still[1:] & still[:-1] & (np.diff(time) < _LIFELESS / 4)
    return Spans(time[still & ~np.append(False, goes_on)], time[still & ~np.append(goes_on, False)])
