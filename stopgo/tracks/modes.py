"""Whether a sample of speeds has a walking mode, apart from the stopped one."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from stopgo.tracks.speeds import QUANTA, WINDOWS, SpeedSample

_NET = 16  # windows over which progress is measured
_BIN = 0.02  # in log speed, so that nothing depends on the species' pace
_KERNEL = 0.1
_SURE = 3.5  # standard errors


def walking_pace(sample: SpeedSample, longest: int, shortest: int = 1) -> float | None:
    """The mode of walking speed (m/s), if one shows over `shortest` to `longest` frames.

    A walking mode keeps its speed when the window doubles; one made by noise or rounding does not.
    """
    for frames in (n for n in WINDOWS if shortest <= n <= longest):
        pace = _mode(sample, frames)
        if pace is None or pace * frames * sample.interval < QUANTA * sample.quantum:
            continue
        again = _mode(sample, 2 * frames)
        if again and abs(np.log(again / pace)) < 0.15:
            return again
        # Sparse fixes leave no shorter window to confirm it with, and the longer one blurs the bouts.
        if frames == 1 and stands_out(sample.speeds(2 * sample.interval), pace):
            return pace
    return None


def _mode(sample: SpeedSample, frames: int) -> float | None:
    speeds = sample.speeds(frames * sample.interval)
    # Where animals seldom walk, most of the distance between fixes is jitter. A long window cancels it.
    net = sample.speeds(_NET * frames * sample.interval)
    progress = (net if len(net) > len(speeds) / 2 else speeds).mean() if len(speeds) else 0.0
    return walking_mode(speeds, sample.independent(frames), progress)


def walking_mode(speeds: np.ndarray, independent: float, progress: float) -> float | None:
    """The mode (m/s) that carries most distance, if it stands apart from slower speeds by more than chance.

    `independent` is the share of the sample that counts as independent draws. The mode must carry a quarter
    of `progress`, the mean speed once jitter has cancelled out, or it is a rare dash and not the gait.
    """
    speeds = np.sort(speeds)
    positive = speeds[speeds > 1e-4 * speeds[int(0.999 * len(speeds))]] if len(speeds) else speeds
    if len(positive) < 20:
        return None
    logs = np.log(positive)
    edges = np.arange(logs[0] - 5 * _KERNEL, logs[-1] + 5 * _KERNEL, _BIN)
    grid = np.exp(edges[:-1] + _BIN / 2)
    density = gaussian_filter1d(np.histogram(logs, edges)[0].astype(float), _KERNEL / _BIN) / grid
    distance = np.concatenate([[0.0], np.cumsum(speeds)])
    best, most_travel = None, 0.25 * progress
    for peak in grid[1:-1][(density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:])]:
        dip, low, top = _dip(speeds, peak)
        slower, beyond, stopped = np.searchsorted(speeds, [dip, 2 * peak - dip, 0.3 * peak])
        travel = (distance[beyond] - distance[slower]) / len(speeds)
        clear = low < 0.9 * top and (top - low) * np.sqrt(independent / (top + low)) > _SURE
        clear = clear or (low < top < stopped / 2 and _is_hump(speeds, peak, independent))
        if clear and stopped > max(low, 0.01 * len(speeds)) and travel > most_travel:
            best, most_travel = float(peak), travel
    return best


def stands_out(speeds: np.ndarray, pace: float) -> bool:
    """Whether speeds near `pace` are about as common as any between it and the stopped ones, or more so."""
    speeds = np.sort(speeds)
    _, low, top = _dip(speeds, pace)
    return top > 0.8 * low and top > 0.25 * _count(speeds, pace / 2, 0.15 * pace)


def _is_hump(speeds: np.ndarray, peak: float, independent: float) -> bool:
    """Whether counts hold up to `peak` and then fall away, as the tail of a single mode does not.

    Real walking speeds vary, so their dip is shallow, and takes far more data to prove than this does.
    """
    counts = np.array([_count(speeds, share * peak, 0.15 * peak) + 0.5 for share in (0.5, 1, 1.5)])
    counts[2] = max(counts[2], counts[1] / 10)  # or a sheer drop, with its few counts, would look unsure
    weights = np.array([-1, 2, -1])
    error = np.sqrt(weights**2 @ (1 / counts) / independent)
    return bool(counts[2] < counts[1] / 2 and weights @ np.log(counts) > _SURE * error)


def _dip(speeds: np.ndarray, peak: float) -> tuple[float, int, int]:
    """The emptiest band below `peak`, its count, and the peak's. Bands are wide, to span rounded values."""
    places = peak * np.linspace(0.35, 0.7, 8)
    counts = [_count(speeds, place, 0.15 * peak) for place in places]
    return float(places[np.argmin(counts)]), min(counts), _count(speeds, peak, 0.15 * peak)


def _count(ordered: np.ndarray, centre: float, half: float) -> int:
    low, high = np.searchsorted(ordered, [centre - half, centre + half])
    return int(high - low)
