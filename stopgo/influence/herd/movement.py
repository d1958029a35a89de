"""How the study's animals move when they walk, in the few terms that the simulator has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.influence.herd.model import Movement
from stopgo.influence.scene import SPACING_FRAMES
from stopgo.observation.stretches import FEWEST_WINDOWS
from stopgo.record.group import UNKNOWN, Group
from stopgo.tracks.gait import Gait

MOST_SIGHTINGS = 40_000  # of one animal by another: ample for a median or a decile of a stretch
_SPEEDS = 32  # quantiles that stand for the spread of walking speeds
_LEAST_LIKENESS = 0.02  # a mean cosine below this is no likeness of direction at all
_LEAST_STRAYING = 0.02  # radians; it is tuned by factors, so from 0 it could never grow
_SHARP = 0.99  # the quantile of turns that is taken for the sharpest
_LEAST_AGILITY = 0.5  # radians in a window; animals that were never seen to turn still can
MEDIAN_DEVIATION = 0.6745  # of a normal variable, in standard deviations
_COHESION_RANGE = (0.01, 30.0)  # times the inverse of that distance: from hardly felt to all that counts


@dataclass(frozen=True)
class Formation:
    """The usual `distance` (m) from the group's centre and to the nearest `neighbour`, and the mean cosine
    between two walkers' headings.

    `bending` is as in `Movement`, measured over stretches of the group's way that are a `chord` (m) long.
    """

    distance: float
    neighbour: float
    alignment: float
    bending: float
    chord: float


def formation(stretches: Sequence[Group], gait: Gait, chord: float | None = None) -> Formation:
    """What the steering is tuned to. The `chord` is by default the width of the group."""
    logs, weights, cosines, pairs = [], [], 0.0, 0.0
    steps = [walking_steps(stretch, gait) for stretch in stretches]
    for stretch, own in zip(stretches, steps, strict=True):
        rows = slice(None, None, max(1, len(stretch.place) // SPACING_FRAMES))
        place, seen = np.nan_to_num(stretch.place[rows]), stretch.state[rows] != UNKNOWN
        count = seen.sum(axis=1, keepdims=True)
        apart = np.abs(place - place.sum(axis=1, keepdims=True) / np.maximum(count, 1))[seen & (count > 1)]
        if apart.any():
            nearest = neighbour_distances(stretch)
            nearest = nearest[nearest > 0] if nearest.any() else apart[apart > 0]
            logs.append(np.log([np.median(apart[apart > 0]), np.median(nearest)]))
            weights.append(stretch.state.size)
        heading = unit(own)
        walkers = np.count_nonzero(heading, axis=1)
        cosines += np.sum(np.abs(heading.sum(axis=1)) ** 2 - walkers)
        pairs += walkers @ (walkers - 1)
    if not logs:
        raise NotEstimable("No two animals are seen apart from each other, so the herd cannot be simulated.")
    alignment = float(np.clip(cosines / pairs if pairs else 0, _LEAST_LIKENESS, 1))
    distance, neighbour = np.exp(np.average(logs, axis=0, weights=weights)).tolist()
    chord = chord or 2 * distance
    # Two successive chords of a wandering line differ by two thirds of the variance gained along one.
    bending = 3 * _loss(np.concatenate([_bends(own, chord) for own in steps])) / chord
    return Formation(distance, neighbour, alignment, bending, chord)


def neighbour_distances(stretch: Group) -> np.ndarray:
    """To the nearest, for a sample of animals and frames."""
    nearest = distances(stretch, *sample(stretch))
    return nearest.min(axis=1)[np.isfinite(nearest).any(axis=1)]


def sample(stretch: Group) -> tuple[np.ndarray, np.ndarray]:
    """Frames and columns, spread evenly over the stretch."""
    frames, size = stretch.state.shape
    count = max(1, min(frames * size // FEWEST_WINDOWS, MOST_SIGHTINGS // size))
    return np.linspace(0, frames - 1, count).astype(int), np.arange(count) % size


def distances(stretch: Group, frame: np.ndarray, who: np.ndarray) -> np.ndarray:
    """From each of these animals to every other; infinite if either is unseen."""
    offset = stretch.place[frame] - stretch.place[frame, who][:, None]
    apart = np.sqrt(offset.real**2 + offset.imag**2)
    apart[np.isnan(apart)] = apart[np.arange(len(who)), who] = np.inf
    return apart


def measure_movement(stretches: Sequence[Group], gait: Gait) -> Movement:
    """Speeds and turning as measured, and a first guess at what `nearer` then tunes."""
    shape = formation(stretches, gait)
    speeds, turns = [], []
    for stretch in stretches:
        steps, seconds = walking_steps(stretch, gait), gait.window(stretch.interval) * stretch.interval
        speeds.append(_walk_speeds(steps.T.ravel()) / seconds)
        turn = unit(steps[1:]) * np.conj(unit(steps[:-1]))
        turns.append(np.abs(np.angle(turn[turn != 0])))
    speed = np.concatenate(speeds)
    levels = (np.arange(_SPEEDS) + 0.5) / _SPEEDS
    straying = float(np.sqrt(-np.log(shape.alignment)))
    angles = np.concatenate(turns)
    usual, sharp = np.quantile(angles, [0.5, _SHARP]) if len(angles) else (0, np.pi)
    straying = max(_LEAST_STRAYING, straying / 2)  # the pull of the centre also sets headings apart
    # From the median, since the few sharp turns are made to keep with the group or at a wall.
    turning = max(usual / MEDIAN_DEVIATION, _LEAST_STRAYING) ** 2 / 2 / gait.smoothing
    return Movement(
        speeds=np.quantile(speed, levels) if len(speed) else np.array([gait.walking_speed]),
        cohesion=1 / shape.distance,
        straying=straying,
        straying_time=float(straying**2 / turning),
        bending=shape.bending / 2,
        agility=float(max(sharp, _LEAST_AGILITY)) / gait.smoothing,
    )


def nearer(movement: Movement, simulated: Formation, real: Formation, gain: float) -> Movement:
    """Moved by the share `gain` of what would give the real formation."""
    bending = movement.bending * float(np.clip(real.bending / simulated.bending, 1 / 3, 3)) ** gain
    if movement.trailing and real.distance < real.neighbour:  # pairs, which the gap alone holds together
        return replace(movement, bending=bending)
    # Distance goes about as the inverse root of cohesion.
    cohesion = movement.cohesion * (simulated.distance / real.distance) ** (2 * gain)
    # Walkers that stray little fall into file, close to each other. They cannot stray more than they differ.
    looser = real.neighbour / real.distance / (simulated.neighbour / simulated.distance)
    most = max(_LEAST_STRAYING, np.sqrt(-np.log(real.alignment)))
    straying = float(np.clip(movement.straying * looser ** (1.5 * gain), most / 10, most))
    return replace(
        movement,
        cohesion=float(np.clip(cohesion * real.distance, *_COHESION_RANGE)) / real.distance,
        straying=straying,
        # Wider straying lasts longer, so that a walker turns as fast as was measured.
        straying_time=movement.straying_time * (straying / movement.straying) ** 2,
        bending=bending,
    )


def walking_steps(stretch: Group, gait: Gait) -> np.ndarray:
    """The move in each window, by animal; 0 unless it walked from the frame before to the frame after."""
    window = gait.window(stretch.interval)
    idle = np.cumsum(np.pad(stretch.state != 1, ((2, 1), (0, 0)), constant_values=True), axis=0)
    steady = (idle[window + 3 :] == idle[: -window - 3])[::window]
    return np.where(steady, np.diff(stretch.place[::window], axis=0), 0)


def unit(steps: np.ndarray) -> np.ndarray:
    return steps / np.where(steps == 0, 1, np.abs(steps))


def _walk_speeds(steps: np.ndarray) -> np.ndarray:
    """For each step of walking, the mean length of those of its walk."""
    walk = np.unique(np.cumsum(steps == 0)[steps != 0], return_inverse=True)[1]
    return (np.bincount(walk, np.abs(steps[steps != 0])) / np.bincount(walk))[walk]


def _bends(steps: np.ndarray, chord: float) -> np.ndarray:
    """The cosines between successive stretches of the group's way, each `chord` metres of walking."""
    way, walked = np.cumsum(steps.mean(axis=1)), np.cumsum(np.abs(steps).mean(axis=1))
    if not len(way):
        return np.empty(0)
    marks = np.arange(min(int(walked[-1] / chord) + 1, len(way))) * chord
    heading = unit(np.diff(np.interp(marks, walked, way)))
    return (heading[1:] * np.conj(heading[:-1])).real


def _loss(cosines: np.ndarray) -> float:
    """Half the variance of angles that have these cosines."""
    return -float(np.log(np.clip(cosines.mean() if len(cosines) else 1, _LEAST_LIKENESS, 1 - 1e-6)))
