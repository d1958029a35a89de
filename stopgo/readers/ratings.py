"""A tracker's confidence in its points, whatever the format calls it.

That is `likelihood`, `confidence` or `conf`, or a `score` beside frames or body parts. A point placed by hand
in SLEAP is always kept. The default limit was made for DeepLabCut. So, except there and in rows of keypoints,
it takes a third of the points or more only if they stray twice as far as the rest. Ratings that are all 0 or
run above 1.5 are not used, nor are idtracker.ai's, which rate identities.
"""

from typing import NamedTuple

import numpy as np

from stopgo.readers.settings import InputSettings

_HIGHEST = 1.5  # SLEAP's scores pass 1 a little; a column that goes beyond this is on another scale
_MINORITY = 1 / 3
_STRAYS = 2  # times as far off their track as the confident points are


class Rated(NamedTuple):
    """Which points are unknown, and what the user is told of it."""

    flagged: np.ndarray
    reason: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def is_low(rating: np.ndarray, settings: InputSettings) -> np.ndarray:
    """The points below the cut. Ratings that are 0 throughout were never filled in."""
    return (rating < settings.min_likelihood) & bool((rating > 0).any())


def cut_unlikely(rating: np.ndarray, settings: InputSettings) -> Rated:
    """For a rating that is known to be a likelihood."""
    low = rating < settings.min_likelihood
    notes = (f"points with a likelihood below {settings.min_likelihood:g} are flagged",)
    if not low.any():
        return Rated(low, None, notes)
    reason = (
        f"their likelihood, typically {np.median(rating[low]):.2g}, is below input.min_likelihood "
        f"({settings.min_likelihood:g}); lower it if the points look right on the film"
    )
    return Rated(low, reason, notes)


def judge_ratings(
    rating: np.ndarray,
    xy: tuple[np.ndarray, np.ndarray],
    order: tuple[np.ndarray, ...],
    settings: InputSettings,
) -> Rated:
    """For a rating whose scale is the tracker's own. `order` is each point's time and animal.

    The default cut is made for likelihoods, so it takes many points only if they are worse than the rest.
    """
    nothing, seen = np.zeros(len(rating), bool), np.isfinite(xy[0]) & np.isfinite(xy[1])
    rating = rating if seen.all() else np.where(seen, rating, np.nan)
    rated = np.count_nonzero(np.isfinite(rating))
    if not (rating > 0).any():
        return Rated(nothing)
    if (rating > _HIGHEST).sum() > rated / 100:
        return Rated(nothing, notes=("the points' ratings do not run from 0 to 1, and are not used",))
    cut = cut_unlikely(rating, settings)
    share = cut.flagged.sum() / rated
    chosen = settings.min_likelihood != InputSettings.model_fields["min_likelihood"].default
    if chosen or share < _MINORITY or _stray(cut.flagged, xy, order):
        return cut
    warning = (
        f"Many points are rated below input.min_likelihood ({settings.min_likelihood:g}), but they were "
        "kept, since nothing shows that they stray more than the rest. Any other value of that setting is "
        "applied as it is, and 0 keeps all."
    )
    return Rated(nothing, warnings=(warning,))


def _stray(low: np.ndarray, xy: tuple[np.ndarray, np.ndarray], order: tuple[np.ndarray, ...]) -> bool:
    """Whether the track bends more sharply about the low points than among the others."""
    rows = np.lexsort(order)
    low, animal = low[rows], order[-1][rows]
    bend = np.hypot(*(np.diff(values[rows], 2) for values in xy))
    known = np.isfinite(bend) & (animal[2:] == animal[:-2])
    near_low = low[2:] | low[1:-1] | low[:-2]
    doubtful, sure = bend[known & near_low], bend[known & ~near_low]
    return bool(len(doubtful) and len(sure) and doubtful.mean() > _STRAYS * sure.mean())
