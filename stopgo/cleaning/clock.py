"""A group's common clock: the interval and the instants that most of its fixes share.

A fix moves onto its frame if it is within 2 % of an interval, or within the rounding of the times. The
interval is the median animal's, and the slower of two. Frames in which nobody is seen take no room.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.cleaning.track import Track, runs

_JITTER = 0.02  # of an interval: a fix this close to a frame is on it; one further off is interpolated
SPARSE = 2.0  # seconds between fixes, in which a whole group can set off
_EXACT = 2e-6  # seconds; stamps since 1970 are not stored more finely


@dataclass(frozen=True)
class Clock:
    """Frame `k` is at `origin + k * interval` seconds. `native` is the usual time between fixes."""

    origin: float
    interval: float
    native: float
    tolerance: float

    def frames(self, time: np.ndarray) -> np.ndarray:
        """Times as frame numbers, which are whole for fixes within the tolerance of a frame."""
        exact = (time - self.origin) / self.interval
        nearest = np.rint(exact)
        return np.where(abs(exact - nearest) * self.interval <= self.tolerance, nearest, exact)

    def snap(self, track: Track) -> None:
        """Move fixes that only jitter onto their frame, and count the rest."""
        frames = self.frames(track.time)
        on = frames == np.rint(frames)
        time = np.where(on, self.origin + frames * self.interval, track.time)
        track.faults["jitter"] += int((abs(time - track.time) > _EXACT).sum())
        if self.interval < 1.5 * self.native:
            track.faults["off_clock"] += int((~on).sum())
        track.time = time


def usual_step(time: np.ndarray) -> float:
    """The median time between distinct fixes, or NaN."""
    steps = np.diff(time)
    steps = steps[steps > _EXACT]
    return (
        float(np.quantile(steps[:: len(steps) // 100_000 + 1], 0.5, method="lower")) if len(steps) else np.nan
    )


def find_clock(tracks: Sequence[Track], interval: float | None) -> Clock | None:
    """The clock of a group, or None if no animal has two fixes. `interval` overrules the one found."""
    usual = np.array([usual_step(track.time) for track in tracks])
    if np.isnan(usual).all():
        return None
    # Between two rates the slower, since frames made up between fixes say nothing of who left first.
    long = np.array([len(track) for track in tracks]) >= min(10, max(map(len, tracks)))
    rough = float(
        np.nanquantile(usual[long] if np.isfinite(usual[long]).any() else usual, 0.5, method="higher")
    )
    native = _refined(
        [t.time for t, step in zip(tracks, usual, strict=True) if 0.6 < step / rough < 1.4], rough
    )
    interval = interval or native
    sample = np.concatenate([track.time[:20_000] for track in tracks])
    # Times written to 2 decimals miss a clock of 30 frames a second by more than jitter does.
    digits = [d for d in (1, 2, 3) if (abs(sample - sample.round(d)) < _EXACT).all()]
    rounding = 10.0 ** -digits[0] if digits and abs(native - round(native, digits[0])) > _EXACT else 0
    finest = min(interval, float(np.nanmin(usual[long], initial=native)))
    tolerance = max(_JITTER * finest, 0.51 * rounding if rounding < finest / 1.5 else 0, _EXACT)
    return Clock(_origin(sample, interval, len(tracks)), interval, native, tolerance)


def _refined(times: Sequence[np.ndarray], rough: float) -> float:
    """The fitted step, in which jitter cancels, as the roundest interval or rate that it allows."""
    longest = sorted(times, key=len)[-10:]
    steps = np.concatenate([np.append(np.diff(time[:200_000]), np.inf) for time in longest])
    steps = steps[steps > _EXACT]
    if rough >= 1 and (steps[np.isfinite(steps)] % 1 == 0).all():
        return rough  # stamps in whole seconds
    rough = float(steps[abs(steps - rough).argmin()])
    single = (steps > 0.49 * rough) & (steps < 1.51 * rough)
    equal = abs(steps - rough) < _EXACT
    chosen = equal if equal.sum() >= 0.97 * single.sum() else single
    mean, error = _slope(np.where(chosen, steps - rough, 0), chosen)
    mean += rough
    error = max(10 * error, 1e-9 * mean)
    for digits in range(1, 8):
        round_ones = float(f"{mean:.{digits}g}"), 1 / float(f"{1 / mean:.{digits}g}")
        nearer = min(round_ones, key=lambda step: abs(step - mean))
        if abs(nearer - mean) <= min(error, 0.05 * mean):
            return nearer
    return mean


def _slope(steps: np.ndarray, chosen: np.ndarray) -> tuple[float, float]:
    """Least squares of time on frame number within each run of chosen steps, and its standard error."""
    starts, ends = runs(chosen)
    rows = np.flatnonzero(np.append(chosen, False) | np.append(False, chosen))
    run = np.searchsorted(starts, rows, "right") - 1
    time = np.append(0, np.cumsum(steps))[rows]
    time -= (np.bincount(run, time) / np.bincount(run))[run]
    frame = rows - ((starts + ends) / 2)[run]
    squares = (frame * frame).sum()
    slope = (frame * time).sum() / squares
    return float(slope), float((time - slope * frame).std() / np.sqrt(squares))


def _origin(time: np.ndarray, interval: float, animals: int) -> float:
    """A frame near the first fix, in step with the most fixes."""
    first = float(time.min())
    phase = (time - first) / interval % 1
    bins = np.rint(phase * 1000).astype(int) % 1000
    counts = np.bincount(bins)
    shared = float(time[bins == counts.argmax()].min())
    shared -= round((shared - first) / interval) * interval
    share = counts.max() / len(time)
    in_step = share > 0.5 / animals
    mean = np.exp(2j * np.pi * phase).mean()
    if share < 0.9 and abs(mean) > (0.9 if in_step else 0.5):  # jitter about one phase
        centre = first + float(np.angle(mean)) / (2 * np.pi) * interval
        whole = round(centre / interval) * interval
        return whole if abs(whole - centre) < 0.05 * interval else centre
    return shared if in_step else first
