"""Scans and epochs: onto one even clock for each group, with each switch midway between two of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.logs.spans import Spans, merged, runs_of
from stopgo.errors import InputError

_SAMPLE = 20_000  # rows of an animal that are enough to show its pace
_ROUND_STEPS = (3600, 60, 10, 1)  # what an observer aims at
_BREAK = 3  # intervals without a scan of anyone, after which the observer may keep a new time
_MOST_CONFLICTS = 0.2  # share of an animal's rows; more are no slips


@dataclass(frozen=True)
class ScanClock:
    """Scan number 0 is at `origin`, and one follows every `step` seconds."""

    origin: float
    step: float

    def time(self, numbers: np.ndarray) -> np.ndarray:
        """By one formula, so that a number always gives the very same time."""
        return np.round(self.origin + numbers * self.step, 9)


class Scans(NamedTuple):
    """One animal's: the `number` of each on the group's clock, its written `time`, and the `label`."""

    number: np.ndarray
    time: np.ndarray
    label: np.ndarray

    def only(self, rows: np.ndarray) -> "Scans":
        """Some of them."""
        return Scans(self.number[rows], self.time[rows], self.label[rows])


def steps_of(animal: Animal) -> np.ndarray:
    """The times from one of its first rows to the next."""
    steps = np.diff(animal.time[:_SAMPLE]).round(6)
    return steps[steps > 0]


def usual(steps: np.ndarray) -> float:
    """The time between two scans when none is missed."""
    return float(np.median(steps[steps < 1.5 * np.quantile(steps, 0.25)]))


def scan_interval(animals: Sequence[Animal]) -> float | None:
    """That of the median animal, and the slower of two; None if nobody has two scans."""
    paces = [(usual(steps), steps) for steps in map(steps_of, animals) if len(steps)]
    if not paces:
        return None
    longest = max(len(steps) for _, steps in paces)
    middle = np.quantile([pace for pace, steps in paces if 10 * len(steps) >= longest], 0.5, method="higher")
    steps = np.concatenate([steps for _, steps in paces])
    steps = steps[abs(steps - middle) < middle / 2]
    if not len(steps) or np.mean(steps == middle) > 0.9:
        return float(middle)
    mean, doubt = float(steps.mean()), 3 * float(steps.std()) / np.sqrt(len(steps))
    aims = [round(mean / unit) * unit for unit in _ROUND_STEPS]
    return float(next((aim for aim in aims if aim and abs(aim - mean) <= max(doubt, mean / 500)), mean))


def drop_repeats(animal: Animal, place: str) -> None:
    """Keep one row for each instant. Where the rows of an instant disagree, it is unknown."""
    if (np.diff(animal.time) > 0).all():
        return
    animal.keep(np.lexsort((animal.label, animal.time)))
    animal.drop(np.append(False, (np.diff(animal.time) == 0) & (np.diff(animal.label) == 0)), "duplicate")
    # A row that says nothing, as that of a position between states, contradicts none.
    animal.drop(np.append(np.diff(animal.time) == 0, False) & (animal.label == UNSEEN), "duplicate")
    again = np.append(False, np.diff(animal.time) == 0)
    if again.sum() > max(3, _MOST_CONFLICTS * len(animal)):
        raise InputError(
            f"{place}, animal '{animal.id}': {again.sum():,} of {len(animal):,} rows give another behaviour "
            "for the same time. If these are several animals or recordings, set input.columns.id, "
            "input.columns.group or input.group_per_file in study.yaml. If the times lost their date or "
            "their seconds, export them again. If an animal does two things at once, give each behaviour a "
            "column of 0 and 1."
        )
    animal.label[np.append(again[1:], False)] = UNSEEN
    animal.drop(again, "conflict")


def _offset(time: np.ndarray, step: float) -> float:
    """How far these times usually lie from multiples of `step`: a median that knows they go round."""
    time = time[:: len(time) // _SAMPLE + 1]
    turn = np.angle(np.exp(2j * np.pi * (time / step % 1)).mean()) / (2 * np.pi)
    return round(
        float(turn + np.quantile((time / step - turn + 0.5) % 1 - 0.5, 0.5, method="lower")) * step, 6
    )


def number_scans(animals: Sequence[Animal], step: float) -> tuple[ScanClock, list[np.ndarray]]:
    """The group's clock, and the number on it of each row of each animal."""
    edges = [runs_of(animal.time, _BREAK * step) for animal in animals]
    reach = np.concatenate([own.end for own in edges]) + _BREAK * step
    sessions = merged(np.concatenate([own.start for own in edges]), reach)
    first = sessions.start[0]
    if all(_on_clock(animal.time - first, step) for animal in animals):
        return ScanClock(first, step), [
            np.rint((animal.time - first) / step).astype(np.int32) for animal in animals
        ]
    numbers = [np.zeros(len(animal), np.int32) for animal in animals]
    origin = None
    for start, end in zip(*sessions, strict=True):
        rows = [slice(*np.searchsorted(animal.time, [start, end])) for animal in animals]
        times = [animal.time[own] for animal, own in zip(animals, rows, strict=True)]
        paced = [own[:: len(own) // 500 + 1] for own in times if len(own) and _keeps_pace(own, step)]
        begins = start + _offset(np.concatenate(paced) - start, step) if paced else start
        origin = begins if origin is None else origin
        # The session first and each logger within it, so that one scan of the group is never split.
        for own, time, number in zip(rows, times, numbers, strict=True):
            if len(time):
                late = _offset(time - begins, step) if len(time) > 2 and _keeps_pace(time, step) else 0.0
                number[own] = np.rint((time - begins - late) / step) + round((begins - origin) / step)
    assert origin is not None
    least = min(int(number[0]) for number in numbers)
    return ScanClock(origin + least * step, step), [number - least for number in numbers]


def _keeps_pace(time: np.ndarray, step: float) -> bool:
    """Whether rows come no faster than the scans, so that each is meant for one."""
    return len(time) < 2 or bool(np.median(np.diff(time[:100])) > 0.75 * step)


def one_to_a_scan(animal: Animal, numbers: np.ndarray, clock: ScanClock) -> np.ndarray:
    """Keep the row nearest to each scan of the clock. Returns the numbers of those kept."""
    miss = abs(animal.time - clock.time(numbers))
    if (np.diff(numbers) == 0).any():
        order = np.lexsort((miss, animal.label == UNSEEN, numbers))
        spare = np.zeros(len(animal), bool)
        spare[order[np.append(False, np.diff(numbers[order]) == 0)]] = True
        animal.drop(spare, "thinned")
        numbers, miss = numbers[~spare], miss[~spare]
    animal.count(miss > 1e-3 * clock.step, "jitter")
    return numbers


def scans_to_bouts(
    animal: Animal, scans: Scans, clock: ScanClock, labels: dict[str, list[int]], max_gap: float
) -> None:
    """Fill in its bouts and when it was seen. A gap of up to `max_gap` is bridged if both sides agree."""
    number, time, label = scans.only(scans.label != UNSEEN)
    at = number.astype(float)
    if not len(at):
        return
    steps, same = np.diff(at), np.diff(label) == 0
    # An observer who runs late skips a scan of the clock, though none of their own.
    late = (steps == 2) & (np.diff(time) < 1.5 * clock.step)
    bridged = (steps > 1) & same & (steps * clock.step <= max_gap * (1 + 1e-9)) & ~late
    joined = (steps == 1) | late | bridged
    animal.faults["closed"] += int(bridged.sum())
    animal.faults["long_gap"] += int((~joined).sum())
    opens, closes = np.append(True, ~joined), np.append(~joined, True)
    animal.faults["lone"] += int((opens & closes).sum())
    animal.seen = Spans(clock.time(at[opens & ~closes]), clock.time(at[closes & ~opens]))
    firsts = np.flatnonzero(opens | np.append(False, ~same))
    lasts = np.append(firsts[1:] - 1, len(at) - 1)
    start = np.where(opens[firsts], at[firsts], at[firsts - 1] + 0.5)
    end = np.where(closes[lasts], at[lasts], at[lasts] + 0.5)
    for name, own in labels.items():
        rows = np.isin(label[firsts], own) & (end > start)
        animal.bouts[name] = merged(clock.time(start[rows]), clock.time(end[rows]))


def _on_clock(time: np.ndarray, step: float) -> bool:
    scans = time / step
    return bool(abs(scans - np.rint(scans)).max() < 1e-4)
