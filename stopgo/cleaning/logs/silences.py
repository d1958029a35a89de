"""Long stretches in which nothing is written. They are more likely a break in the record than a rest.

For a group, that is over 6 hours and 10 times a usual long silence, or over 30 minutes and 200 times. For one
animal, it is over a day and 10 times.
"""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.logs.context import Context
from stopgo.cleaning.logs.groups import Group
from stopgo.cleaning.logs.spans import NEVER, Spans, merged, together
from stopgo.cleaning.words import Doubt, instant, listed, span

_HOUR, _DAY = 3600.0, 86400.0
_LONG = 0.9  # the quantile of silences that is a usual long one
# A silence is a break if it is longer than so many seconds, and so many times a usual long one.
_OF_A_GROUP = ((6 * _HOUR, 10), (_HOUR / 2, 200))
_OF_AN_ANIMAL = (_DAY, 10)
_REMEDY = "that time is unknown, unless you raise cleaning.max_silence"


def find_breaks(
    group: Group, animals: Sequence[Animal], records: Sequence[Spans], context: Context
) -> list[Spans]:
    """For each animal, when its group was not watched, or it was away for days, as in a sick pen."""
    longest = context.settings.max_silence
    everyone = merged(*(np.concatenate(edges) for edges in zip(*records, strict=True)))
    shared = _breaks(everyone, _OF_A_GROUP if longest is None else [(longest, 0)])
    if count := len(shared.start):
        more = f", and in {count - 1:,} more such breaks" if count > 1 else ""
        group.doubts.append(
            Doubt(
                "silence",
                f"nothing is written of any animal for {span(shared.lengths[0])} from "
                f"{instant(shared.start[0] + group.zero, context.raw.clock)}{more}; {_REMEDY}",
            )
        )
    least, times = _OF_AN_ANIMAL
    least = max(least, longest or 0)
    breaks, away = [], []
    for animal, record in zip(animals, records, strict=True):
        own = _breaks(record, [(least, times)])
        watched = [
            Spans(own.start[[i]], own.end[[i]]).without(shared).lengths.sum() for i in range(len(own.start))
        ]
        own = own.only(np.array(watched) > least)
        away += [animal.id] * bool(len(own.start))
        breaks.append(together(shared, own))
    if away:
        group.doubts.append(
            Doubt("away", f"nothing is written of {listed(away)} for a day or more on end; {_REMEDY}")
        )
    return breaks


def _breaks(record: Spans, rules: Sequence[tuple[float, int]]) -> Spans:
    gaps = record.gaps()
    if not len(gaps.start):
        return NEVER
    usual = np.quantile(gaps.lengths, _LONG, method="lower")
    return gaps.only(gaps.lengths > min(max(least, times * usual) for least, times in rules))
