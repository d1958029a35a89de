"""One artefact for each kind of fault, however many groups have it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stopgo.cleaning.artefacts import Artefact
from stopgo.cleaning.recording.mend import Recording
from stopgo.cleaning.recording.silences import Silences
from stopgo.cleaning.settings import CleaningSettings
from stopgo.cleaning.words import groups_named, instant
from stopgo.readers.fixes import Clock

_MOST_UNKNOWN = 1 / 3  # of the frames: what is left is then mostly the time at rest
_MOST_FALSE_STARTS = 0.05  # in simulated herds, a few more were enough to pass the first test
_NO_ANSWER = "so no evidence of prompting is given"


def artefacts(
    groups: Mapping[str, Recording],
    animals: Mapping[str, Sequence[str]],
    settings: CleaningSettings,
    clock: Clock,
) -> Iterator[Artefact]:
    """`animals` has the ids of each group, in the order of its columns."""
    if moved := {name: own for name, own in groups.items() if own.frames}:
        yield _common_motion(moved)
    if swapped := {name: own for name, own in groups.items() if own.leaps or own.touches is not None}:
        yield _swaps(swapped, animals, clock)
    if settings.silent_at_rest is not False and (silent := _silent(groups, bool(settings.silent_at_rest))):
        yield _silences(silent, bool(settings.silent_at_rest))


def _common_motion(groups: Mapping[str, Recording]) -> Artefact:
    moved, unknown, frames = np.sum([(own.moved, own.unknown, own.frames) for own in groups.values()], axis=0)
    text = (
        f"{groups_named(list(groups))}: all positions share a motion, as under a moving camera or with a "
        "common error of GPS. "
    )
    if any(own.unknown >= own.frames / 2 for own in groups.values()) or unknown > _MOST_UNKNOWN * frames:
        text += (
            f"In {_share(unknown, frames)} of the frames too few animals rest to measure it by. It would "
            f"pass for animals that set off together, {_NO_ANSWER}. Fix the positions to landmarks, or set "
            "cleaning.remove_common_motion to false if the animals really move so."
        )
        return Artefact("common_motion", text, list(groups), "none")
    text += (
        f"It is plain in {_share(moved, frames)} of the frames, and was taken out by holding the resting "
        "animals still (cleaning.remove_common_motion)."
    )
    if unknown:
        text += f" Where too few rest, the frames are left out: {_share(unknown, frames)} of all."
    return Artefact("common_motion", text, list(groups))


def _swaps(groups: Mapping[str, Recording], animals: Mapping[str, Sequence[str]], clock: Clock) -> Artefact:
    leaps = [time for own in groups.values() for time in own.leaps]
    touches = sum(int(own.touches.sum()) // 2 for own in groups.values() if own.touches is not None)
    unsure = {
        animals[name][column]
        for name, own in groups.items()
        if own.unsure is not None
        for column in np.flatnonzero(own.unsure).tolist()
    }
    ways = [f"{_times(len(leaps))} at a distance, first at {instant(leaps[0], clock)}"] if leaps else []
    ways += [f"{'about ' * bool(unsure)}{_times(touches)} at close quarters"] if touches else []
    text = (
        f"{groups_named(list(groups))}: identities seem to have been exchanged {', and '.join(ways)}. Each "
        "animal was given back the path that continues its own (cleaning.undo_swaps)."
    )
    sizes = [own.grid.x.size for own in groups.values()]
    if np.average([own.false_starts for own in groups.values()], weights=sizes) > _MOST_FALSE_STARTS:
        text += (
            " But the positions err too much to undo them all. One animal then seems to start as its "
            f"neighbour stops, {_NO_ANSWER}. Correct the identities in the tracker."
        )
        return Artefact("swaps", text, list(groups), "none", sorted(unsure))
    if unsure:
        text += f" For {len(unsure)} of the animals that is not always sure, so an id may stand for several."
    return Artefact("swaps", text, list(groups), animals=sorted(unsure))


def _silent(groups: Mapping[str, Recording], bridged: bool) -> dict[str, Silences]:
    found = {name: own.silences for name, own in groups.items()}
    everywhere = bridged or _total(found).at_rest
    return {name: own for name, own in found.items() if own.at_rest or (everywhere and own.silent)}


def _total(groups: Mapping[str, Silences]) -> Silences:
    return Silences(*map(sum, zip(*groups.values(), strict=True)))


def _silences(groups: Mapping[str, Silences], bridged: bool) -> Artefact:
    total = _total(groups)
    text = (
        f"{groups_named(list(groups))}: {total.gaps - total.elsewhere:,} of {total.gaps:,} long gaps begin "
        f"and end in one place, and take up {_share(total.silent, total.seconds)} of the time"
    )
    if bridged:
        text += ". They are taken as rests (cleaning.silent_at_rest)."
    else:
        text += (
            f", as when loggers fall silent at rest. An animal is then unseen just when it rests, "
            f"{_NO_ANSWER}. Set cleaning.silent_at_rest to true to take those gaps as rests, or to false if "
            "they have another cause."
        )
    return Artefact("silent_at_rest", text, list(groups), None if bridged else "none")


def _share(part: float, whole: float) -> str:
    return "under 1 %" if part < whole / 100 else f"{100 * part / whole:.0f} %"


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
