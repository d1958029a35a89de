"""The window, threshold and walking speed that one sample of speeds calls for."""

from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.settings import StateSettings
from stopgo.tracks.modes import walking_pace
from stopgo.tracks.pauses import Pauses, part_speeds
from stopgo.tracks.speeds import QUANTA, WINDOWS, SpeedSample

RAYLEIGH_MEDIAN = 1.1774  # of the speed that noise makes, in standard deviations along one axis
_CLEAR = 6.0  # slow walking must be this many of those, to leave room for a threshold and its margin
_LOST = 0.05  # steady walking below the threshold may be this share of the time in the rarer state
_ALIKE = 1.5  # upper over lower quartile of walking speed, within which it counts as one speed
_ALIKE_WITH_MODE = 2.0
_WIDEST_MARGIN = 0.3


@dataclass(frozen=True)
class Cut:
    """Speed over `smoothing` (s) must pass `threshold` (m/s) by a share `hysteresis` of it to be a switch."""

    smoothing: float
    threshold: float
    walking_speed: float
    hysteresis: float

    def window(self, interval: float) -> int:
        """The smoothing, in frames of `interval` seconds."""
        return max(1, round(self.smoothing / interval))


def choose_cut(sample: SpeedSample, pauses: Pauses | None, settings: StateSettings) -> tuple[Cut, bool]:
    """The cut, and whether walking has one speed. With no `pauses`, the settings must hold a speed."""
    if pauses:
        frames, between = _shortest_window(sample, pauses)
    else:
        between = settings.threshold or (settings.walking_speed or 0) / 2
        frames = frames_for(sample, between)
    walking = _walking_speeds(sample, frames * sample.interval, between)
    slow, middle, fast = np.quantile(walking, [0.25, 0.5, 0.75]) if len(walking) else (0, 2 * between, 0)
    # Only a mode that shows in short windows: over long ones, walks and rests average to one speed.
    mode = walking_pace(sample, 2 * frames) if pauses else None
    one_speed = bool(pauses and fast <= (_ALIKE_WITH_MODE if mode else _ALIKE) * slow)
    pace = mode if mode and one_speed else float(middle)
    if settings.smoothing:
        frames = max(1, round(settings.smoothing / sample.interval))
    elif one_speed:
        # Jitter while walking must not pass for stops either.
        jitter = _walking_noise(sample, sample.interval, pace / 2)
        room = 1 - _threshold(sample, frames, pace, between) / pace
        frames = max(frames, min(int(np.ceil(5 * jitter / pace / max(room, 0.5))), 2 * frames + 1))
    smoothing = frames * sample.interval
    given = settings.walking_speed
    threshold = settings.threshold or _threshold(sample, frames, given or pace, None if given else between)
    steady = _walking_speeds(sample, smoothing, threshold, brief=not (one_speed or settings.threshold))
    if not (given or len(steady)):
        raise NotEstimable(
            f"No animal keeps above {threshold:.3g} m/s for long enough to measure a walking speed. "
            "Lower states.threshold or states.smoothing, or give states.walking_speed."
        )
    hysteresis = settings.hysteresis
    if hysteresis is None:
        noise = _walking_noise(sample, smoothing, threshold)
        hysteresis = float(np.clip(noise / threshold, 0.05, _WIDEST_MARGIN))
    return Cut(smoothing, threshold, given or float(np.median(steady)), hysteresis), one_speed


def standing_noise(sample: SpeedSample, frames: int, threshold: float) -> float:
    """The standard deviation (m/s) of velocity along one axis, among the speeds below `threshold`."""
    speeds = sample.speeds(frames * sample.interval)
    resting = speeds[speeds < threshold]
    jitter = float(np.median(resting)) / RAYLEIGH_MEDIAN if len(resting) else 0.0
    return max(jitter, sample.quantum / np.sqrt(6) / (frames * sample.interval))


def frames_for(sample: SpeedSample, threshold: float, clear: float = 3.0) -> int:
    """The shortest window over which `threshold` is `clear` times the noise; 1 if none is."""
    quiet = (n for n in WINDOWS if clear * standing_noise(sample, n, threshold) <= threshold)
    return next(quiet, 1)


def _shortest_window(sample: SpeedSample, pauses: Pauses) -> tuple[int, float]:
    """The first window whose noise is well below slow walking, and the speed between the states over it."""
    tried = []
    for frames in (n for n in WINDOWS if pauses.frames <= n <= 4 * pauses.frames):
        between = pauses.between if frames == pauses.frames else part_speeds(sample, frames)
        if isinstance(between, str):
            continue
        walking = _walking_speeds(sample, frames * sample.interval, between)
        slow, middle = np.quantile(walking, [0.25, 0.5])
        noise = standing_noise(sample, frames, between)
        if slow >= _CLEAR * noise and middle * frames * sample.interval >= QUANTA * sample.quantum:
            return frames, between
        # Rests that a window blurs look noisier, so this falls again once the window is too long.
        tried.append((slow / noise, frames, between))
    return max(tried)[1:]


def _threshold(sample: SpeedSample, frames: int, pace: float, between: float | None) -> float:
    """Midway from standing to `pace`; but lower, as far as `between`, if that would cut off slow walks."""
    seconds = frames * sample.interval
    speeds = sample.speeds(seconds)
    resting = speeds[speeds < pace / 2]
    midway = (pace + (float(np.median(resting)) if len(resting) else 0.0)) / 2
    if between is None or between >= midway:
        return midway
    steady = np.sort(sample.steady(seconds, between)[0])
    spared = int(_LOST * min(np.sum(speeds < between), np.sum(speeds >= between)))
    return min(midway, float(steady[spared])) if spared < len(steady) else midway


def _walking_speeds(sample: SpeedSample, seconds: float, threshold: float, brief: bool = True) -> np.ndarray:
    """Those of steady walking. Where walks are too short for that, and `brief`, all above the threshold."""
    steady = sample.steady(seconds, threshold)[0]
    if len(steady) >= 5:
        return steady
    speeds = sample.speeds(seconds)
    return speeds[speeds > threshold] if brief else steady[:0]


def _walking_noise(sample: SpeedSample, seconds: float, threshold: float) -> float:
    """The noise (m/s) on a speed in steady walking."""
    during, after = sample.steady(seconds, threshold)
    # For white noise on positions, a difference of adjacent speeds has three times a speed's variance.
    return float(1.4826 * np.median(np.abs(after - during)) / np.sqrt(3)) if len(during) >= 5 else 0.0
