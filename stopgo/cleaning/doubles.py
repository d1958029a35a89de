"""One animal taken for two: a body part, a copy of its track, or a slip in its name."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from stopgo.cleaning.resample import Grid
from stopgo.cleaning.stitch import in_fragments
from stopgo.cleaning.track import Track
from stopgo.cleaning.words import Doubt, listed

_FEWEST = 100  # frames together
_SAMPLES = 400
# A follower in tandem keeps its distance to about a tenth, so only a far steadier tie can be told from it.
_RIGID = 0.03
_NOISE = 1.2  # range of a smoothed distance over its median second difference; pure jitter gives 0.9
_SHORT = 10  # the pair must travel this many times the distance between them
_SMOOTHED = 5  # frames over which a tracker's jitter is averaged
_HANDFUL = 10  # fixes, or a hundredth of the other animal's


def twin_doubts(grid: Grid, names: Sequence[str]) -> Iterator[Doubt]:
    """Pairs that have the same track, or that stay a fixed short way apart."""
    same, rigid = [], []
    for a, b in _near_pairs(grid):
        distance = _tie(grid, a, b)
        if distance == 0:
            same.append(f"'{names[a]}' and '{names[b]}'")
        elif distance is not None:
            rigid.append(f"'{names[a]}' and '{names[b]}' ({distance:.2g} m)")
    if same:
        yield Doubt(
            "copies",
            f"{listed(same, '')} have the same track, so one animal seems to count twice; list the copy "
            "under input.leave_out_animals",
        )
    if rigid:
        yield Doubt(
            "rigid",
            f"{listed(rigid, '')} stay a fixed short way apart, like parts of one animal; if they are, "
            "keep one and list the others under input.leave_out_animals",
        )


def _near_pairs(grid: Grid) -> list[tuple[int, int]]:
    """Each animal with the one that is most often its nearest, if that is so half the time."""
    rows = np.unique(np.linspace(0, len(grid.x) - 1, 24).astype(int))
    count = grid.x.shape[1]
    nearest = np.full((len(rows), count), -1)
    for own, row in zip(nearest, rows, strict=True):
        known = np.flatnonzero(np.isfinite(grid.x[row]))[:300]
        if len(known) > 1:
            places = grid.x[row, known] + 1j * grid.y[row, known]
            own[known] = known[
                (abs(places[:, None] - places) + np.diag([np.inf] * len(known))).argmin(axis=1)
            ]
    pairs = set()
    for a in np.flatnonzero((nearest >= 0).any(axis=0)):
        votes = np.bincount(nearest[nearest[:, a] >= 0, a])
        if 2 * votes.max() >= votes.sum():
            pairs.add((min(int(a), int(votes.argmax())), max(int(a), int(votes.argmax()))))
    return sorted(pairs)


def _tie(grid: Grid, a: int, b: int) -> float | None:
    """The distance at which two tracks are tied, which is 0 for copies; None if they are not."""
    if len(grid.x) < _FEWEST:
        return None
    starts = np.unique(np.linspace(0, len(grid.x) - _SMOOTHED, _SAMPLES).astype(int))
    rows = starts[:, None] + np.arange(_SMOOTHED)
    first, second = (grid.x[rows, i] + 1j * grid.y[rows, i] for i in (a, b))
    both = np.isfinite(first + second).all(axis=1)
    first, second = first[both], second[both]
    if len(first) <= _FEWEST - _SMOOTHED:
        return None
    moves = np.diff(first.mean(axis=1))
    if not moves.any():
        return None
    apart = abs(first - second)
    # Half of the weight goes by distance walked, since any two animals keep their places while they rest.
    weights = np.append(abs(moves) / abs(moves).sum(), 0) + 1 / len(first)
    low, usual, high = _quantiles(apart.mean(axis=1), weights, [0.05, 0.5, 0.95])
    if abs(moves).sum() < _SHORT * high:
        return None
    if high <= 2 * max(_jitter(first), _jitter(second)) and (high == 0 or _is_finely_sampled(first)):
        return 0.0
    # Animals that march abreast at one pace keep their distance too.
    changes_pace = np.std(moves) > 0.25 * abs(moves).mean()
    allowed = max(_RIGID * usual, min(_NOISE * 2 * _jitter(apart), usual / 7))
    return float(usual) if high - low < allowed and changes_pace else None


def _quantiles(values: np.ndarray, weights: np.ndarray, shares: Sequence[float]) -> np.ndarray:
    order = np.argsort(values)
    return values[order][np.searchsorted(np.cumsum(weights[order]) / weights.sum(), shares)]


def _jitter(stretches: np.ndarray) -> float:
    """How far a fix lies from the line between its neighbours, as a rule; smoothing moves it that far."""
    return float(np.median(abs(np.diff(stretches, 2, axis=1)))) / 2


def _is_finely_sampled(stretches: np.ndarray) -> bool:
    """Whether moves go on from fix to fix. Between sparse fixes a whole herd turns, and that is no jitter."""
    before, after = stretches[:, 2] - stretches[:, 0], stretches[:, 4] - stretches[:, 2]
    return bool((before * after.conj()).real.sum() > 0.6 * (abs(before) ** 2).sum())


def copied_groups(grids: Sequence[Grid], names: Sequence[str]) -> Iterator[str]:
    """A warning of groups whose tracks are those of another, as when one film is there under two names."""
    seen: dict[tuple[int, ...], list[tuple[str, np.ndarray]]] = {}
    copies = []
    for grid, name in zip(grids, names, strict=True):
        rows = np.linspace(0, len(grid.x) - 1, 20).astype(int)
        path = np.nanmean(grid.x[rows] + 1j * grid.y[rows], axis=1)
        alike = seen.setdefault(grid.x.shape, [])
        if alike and len(grid.x) >= _FEWEST:
            misses = np.quantile(abs(np.array([other for _, other in alike]) - path), 0.9, axis=1)
            if misses.min() < 0.002 * abs(path - path.mean()).max():
                copies.append(f"'{alike[misses.argmin()][0]}' and '{name}'")
        alike.append((name, path))
    if copies:
        yield (
            f"Groups {listed(copies, '')} have the same tracks, so their events count twice. List the copy "
            "under input.leave_out."
        )


def slip_doubts(tracks: Sequence[Track]) -> Iterator[Doubt]:
    """Ids with a handful of fixes that nearly match the id of an animal with many."""
    longest = max(map(len, tracks))
    if in_fragments(tracks):
        tracks = [track for track in tracks if not track.id.isdigit()]
    for track in [track for track in tracks if 0 < len(track) <= max(_HANDFUL, longest / 100)][:100]:
        meant = [
            other
            for other in tracks
            if len(other) >= 10 * len(track) and nearly(track.id, other.id) and _could_be(track, other)
        ]
        if meant:
            other = min(meant, key=lambda other: _miss(track, other))
            yield Doubt(
                "slip",
                f"'{track.id}' has only {len(track)} {'fix' if len(track) == 1 else 'fixes'}, and may be "
                f"a slip for '{other.id}'; correct the id, or list it under input.leave_out_animals",
            )


def nearly(first: str, second: str) -> bool:
    """The same but for case, punctuation, leading zeros and one letter added, changed or out of turn."""
    first, second = (re.sub(r"\.0$|[\W_]|(?<!\d)0+(?=\d)", "", name.casefold()) for name in (first, second))
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    while first and second and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    return max(len(first), len(second)) <= 1 or (len(first) == 2 and first == second[::-1])


def _could_be(track: Track, other: Track) -> bool:
    """Any two of a tracker's numbers nearly match, so a number must also fill holes in the other's record."""
    if not track.id.isdigit():
        return True
    within = other.time[0] < track.time[0] and track.time[-1] < other.time[-1]
    return bool(
        within and not np.isin(track.time, other.time).any() and _miss(track, other) <= other.steps().max()
    )


def _miss(track: Track, other: Track) -> float:
    place = np.interp(track.time, other.time, other.x) + 1j * np.interp(track.time, other.time, other.y)
    return float(np.median(abs(track.places(slice(None)) - place)))
