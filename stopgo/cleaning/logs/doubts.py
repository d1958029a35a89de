"""Warnings about a log: its faulty rows, and animals that are lost, apart or there twice."""

from collections.abc import Iterator, Sequence

import numpy as np

from stopgo.cleaning.doubles import nearly
from stopgo.cleaning.labels import LOG_FAULT_LABELS
from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.logs.groups import Group
from stopgo.cleaning.logs.spans import union
from stopgo.cleaning.words import Doubt, listed
from stopgo.errors import InputError
from stopgo.readers.fixes import ONLY_BEHAVIOUR, RawLog

_NAMED = {
    "no_time": ("a row with no time that can be read", "Such rows are left out."),
    "wild_time": ("a time far outside its group's record", "Such rows are left out."),
    "conflict": ("two behaviours at one time", "Those times are unknown."),
    "backwards": ("a bout that ends before it starts", "Such bouts are left out, and their time is unknown."),
    "unclosed": ("a bout that is never closed", "Such bouts are left out, and their time is unknown."),
    "unopened": ("a bout with an end but no start", "Such bouts are left out, and their time is unknown."),
    "no_length": ("a bout that ends as it starts", "Such bouts are left out."),
    "overlap": ("a bout that overlaps an earlier one of the same behaviour", "Such bouts are joined."),
    "crossing": ("a bout that overlaps one of another behaviour", "The animal is taken to do both at once."),
}
_NO_SLIPS = 0.3  # share of a study's bouts; more faults of one kind than this mean that a column is misread
_HANDFUL = 3
_ENOUGH_TO_MATCH = 10  # bouts, from which two animals cannot have the same by chance
_MUCH_LOST = 0.2  # share of an animal's scans


def fault_warnings(groups: Sequence[Group], log: RawLog) -> Iterator[str]:
    """For each kind of fault, the first row that has it, and how many do."""
    for fault, (what, outcome) in _NAMED.items():
        found = [
            (a.examples[fault], own.name, a) for own in groups for a in own.animals if fault in a.examples
        ]
        if found:
            row, group, animal = min(found, key=lambda each: each[0])
            count = sum(own.faults[fault] for *_, own in found)
            more = f", the first of {count:,}" if count > 1 else ""
            yield f"{log.where(row)}: '{animal.id}' of group '{group}' has {what}{more}. {outcome}"


def refuse_misread(animals: Sequence[Animal], log: RawLog) -> None:
    """So many faults are no slips."""
    remedies = {
        "backwards": "Name the right columns as input.columns.start and end, or duration, in study.yaml.",
        "overlap": "If these are several animals, behaviours or recordings, set input.columns.id, behaviour "
        "or group in study.yaml. If durations are in another unit, set input.duration_unit.",
    }
    for fault, remedy in remedies.items():
        count = sum(animal.faults[fault] for animal in animals)
        total = sum(len(animal) + animal.faults["backwards"] for animal in animals)
        if count > max(_HANDFUL, _NO_SLIPS * total):
            row = min(animal.examples[fault] for animal in animals if fault in animal.examples)
            raise InputError(f"{log.where(row)}: {_NAMED[fault][0]}, as are {count:,} of {total:,}. {remedy}")


def refuse_unnamed(behaviours: Sequence[str], touching: float, log: RawLog) -> None:
    """Bouts that follow on without a break are of several behaviours, in a column that was not found."""
    if list(behaviours) == [ONLY_BEHAVIOUR] and touching > 0.9 and len(log.table) > _ENOUGH_TO_MATCH:
        raise InputError(
            f"{log.where(0)}: each bout starts as the one before ends, but no column of behaviours was "
            "found. Name it as input.columns.behaviour in study.yaml, or as input.columns.count if it "
            "holds counts."
        )


def animal_doubts(group: Group) -> Iterator[Doubt]:
    """Of one group."""
    animals = group.animals
    seen = [animal for animal in animals if len(animal.seen.start)]
    causes: dict[str, list[str]] = {}
    for animal in animals:
        if not len(animal.seen.start) and not animal.faults["lifeless"]:
            cause = [LOG_FAULT_LABELS[key] for key, count in animal.faults.most_common(1) if count]
            causes.setdefault(cause[0] if cause else "too few rows", []).append(animal.id)
    for why, names in causes.items():
        yield Doubt(
            "unseen", f"{listed(names)} is never seen for any length of time, and is left out ({why})"
        )
    if patchy := [animal.id for animal in seen if animal.faults["lone"] > _MUCH_LOST * len(animal)]:
        yield Doubt(
            "patchy",
            f"many scans of {listed(patchy)} have none just before or after, and cannot show a switch; "
            "if they come less often than the others', set cleaning.interval",
        )
    gaps, bouts = (
        sum(own.faults["long_gap"] for own in seen),
        sum(len(b.start) for a in seen for b in a.bouts.values()),
    )
    if group.scans and gaps > max(_ENOUGH_TO_MATCH, bouts / 2):
        yield Doubt(
            "blank",
            "most bouts end in scans that are blank or missing, and so in no switch; if those mean that "
            "the animal did none of the behaviours, set input.between_bouts to out",
        )
    if len(seen) == 1:
        yield Doubt(
            "one",
            "it has one animal, so nobody can prompt it; if the log is of several, set input.columns.id",
        )
    yield from _strangers(seen)
    for animal in [animal for animal in animals if 0 < len(animal) <= _HANDFUL and not animal.id.isdigit()][
        :100
    ]:
        meant = [own.id for own in seen if len(own) >= 10 * len(animal) and nearly(animal.id, own.id)]
        if meant:
            yield Doubt(
                "slip",
                f"'{animal.id}' has only {len(animal)} of the rows, and may be a slip for '{meant[0]}'; "
                "correct the id, or list it under input.leave_out_animals",
            )


def _strangers(animals: Sequence[Animal]) -> Iterator[Doubt]:
    first = np.array([animal.seen.start[0] for animal in animals])
    parties = union(first, np.array([animal.seen.end[-1] for animal in animals]))
    party = np.searchsorted(parties.start, first, "right")
    if len(parties.start) > 1:
        apart = [
            animal.id
            for animal, own in zip(animals, party, strict=True)
            if own != np.bincount(party).argmax()
        ]
        yield Doubt(
            "strangers",
            f"{listed(apart)} is never recorded with the others; correct a wrong clock with "
            "cleaning.shift, give it a group of its own, or set input.watched_together if it was there "
            "all along",
        )


def copies(groups: Sequence[Group]) -> Iterator[str]:
    """Animals whose bouts are those of another, as when one download is there under two names."""
    first: dict[int, str] = {}
    again = []
    for group in groups:
        for animal in group.animals:
            lengths = np.concatenate([[], *(own.lengths.round(3) for _, own in sorted(animal.bouts.items()))])
            if len(np.unique(lengths)) >= _ENOUGH_TO_MATCH:
                name = f"{group.name}/{animal.id}"
                if (original := first.setdefault(hash(lengths.tobytes()), name)) != name:
                    again.append(f"'{name}' as '{original}'")
    if again:
        yield (
            f"Some animals have the very same bouts as another: {listed(again, '')}. They will seem to "
            "imitate, or count twice. List the copy under input.leave_out_animals or input.leave_out."
        )
