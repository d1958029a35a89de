"""The cleaning of one group that was seen only at intervals."""

import numpy as np

from stopgo.cleaning.logs import scans
from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.logs.context import Context
from stopgo.cleaning.logs.counts import drop_lifeless
from stopgo.cleaning.logs.groups import Group, move_zero
from stopgo.cleaning.logs.silences import find_breaks
from stopgo.cleaning.logs.spans import Spans, runs_of
from stopgo.cleaning.times import outside_window
from stopgo.cleaning.words import span
from stopgo.errors import InputError
from stopgo.readers.files import matches
from stopgo.readers.limits import check_fixes

_MOST_SCANS = 2 * 10**9  # on one clock, whether or not they are used


def clean_scanned(group: Group, nothing: int | None, context: Context) -> None:
    """Fill in each animal's bouts. A scan that is not written gets the label `nothing`, if there is one."""
    raw, settings = context.raw, context.settings
    place = f"{raw.source}, group '{group.name}'"
    animals = [animal for animal in group.animals if len(animal)]
    if not animals or not (step := settings.interval or scans.scan_interval(animals)):
        return
    length = max(animal.time[-1] for animal in animals) - min(animal.time[0] for animal in animals)
    if length / step > _MOST_SCANS:
        raise InputError(
            f"{place}: {span(length)} at a scan every {step:g} s is more than {_MOST_SCANS:,} scans. Look "
            "for a wrong date, or set cleaning.interval in study.yaml."
        )
    if "count" in context.log.table:
        names = [(animal.id, f"{group.name}/{animal.id}") for animal in animals]
        keep = [own[0] for own in names if any(matches(name, settings.keep_still) for name in own)]
        group.doubts += drop_lifeless(animals, context.log.table["count"].to_numpy(), keep)
    clock, numbers = scans.number_scans(animals, step)
    if raw.clock in ("date", "clock") and clock.origin:
        move_zero(group, clock.origin)
        clock = scans.ScanClock(0.0, step)
    group.interval, group.max_gap = step, settings.max_gap or step
    breaks: list[Spans] = []
    if nothing is not None:
        check_fixes(length / step * len(animals), place, "scans")
        breaks = find_breaks(group, animals, [runs_of(own.time, 1.5 * step) for own in animals], context)
    last = max(int(own[-1]) for own in numbers)
    for at, (animal, own) in enumerate(zip(animals, numbers, strict=True)):
        own = scans.one_to_a_scan(animal, own, clock)
        written = scans.Scans(own, animal.time, animal.label)
        if nothing is not None:
            ends = (0, last) if raw.settings.watched_together else (own[0], own[-1])
            written = _with_unwritten(written, np.arange(ends[0], ends[1] + 1), nothing, breaks[at], clock)
        if context.has_window:
            written = written.only(~outside_window(written.time + group.zero, group.first, raw, settings))
            animal.drop(~np.isin(own, written.number), "outside")
        _count_unseen(animal)
        scans.scans_to_bouts(animal, written, clock, context.labels, group.max_gap)


def _with_unwritten(
    written: scans.Scans, numbers: np.ndarray, nothing: int, breaks: Spans, clock: scans.ScanClock
) -> scans.Scans:
    time = clock.time(numbers)
    label = np.where(breaks.hold(time, time), UNSEEN, nothing)
    label[written.number - numbers[0]] = written.label
    return scans.Scans(numbers, time, label)


def _count_unseen(animal: Animal) -> None:
    animal.faults["unseen"] = max(int((animal.label == UNSEEN).sum()) - animal.faults["lifeless"], 0)
