"""Long stretches in which nothing is written. They are more likely a break in the record than a rest."""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.logs.spans import NEVER, Spans, merged

_HOUR = 3600
# A silence is a break if it is longer than so many seconds, and so many times the usual long silence.
_OF_A_GROUP = ((6 * _HOUR, 10), (_HOUR / 2, 200))
_OF_AN_ANIMAL = ((24 * _HOUR, 10),)
_LONG = 0.9  # the quantile of silences that is a usual long one


def _breaks(record: Spans, rules: Sequence[tuple[float, int]]) -> Spans:
    gaps = record.gaps()
    if not len(gaps.start):
        return NEVER
    usual = np.quantile(gaps.lengths, _LONG, method="lower")
    return gaps.only(gaps.lengths > min(max(least, times * usual) for least, times in rules))


def group_breaks(records: Sequence[Spans], longest: float | None) -> Spans:
    """When nothing is written of anyone for longer than `longest` seconds, or than is usual."""
    record = merged(
        np.concatenate([own.start for own in records]), np.concatenate([own.end for own in records])
    )
    return _breaks(record, _OF_A_GROUP if longest is None else [(longest, 0)])


def animal_breaks(record: Spans, longest: float | None) -> Spans:
    """When one animal is missing for days, as in a sick pen or with a lost tag."""
    return _breaks(record, [(max(least, longest or 0), times) for least, times in _OF_AN_ANIMAL])
