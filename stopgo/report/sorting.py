"""The order of a table's rows by each column. The page shows only some rows, but sorts among them all."""

import re
from collections.abc import Sequence
from typing import Any

from stopgo.words import NOTHING, absent

# A number as `stopgo.words` writes it, at the start of a cell, with any unit of time.
_NUMBER = re.compile(r"(<\s|under\s)?(−?\d[\d,]*\.?\d*(?:e[+−]?\d+)?)(?![\d:])(?:\s(min|h|days)\b)?")
_SECONDS = {None: 1, "min": 60, "h": 3600, "days": 86400}
_DIGITS = re.compile(r"(\d{1,18})")


def orders(values: Sequence[Any], words: bool) -> tuple[list[int], list[int]]:
    """The rows from the least up, and from the greatest down. Empty cells come last in both."""
    keys = {
        row: _key(value, words)
        for row, value in enumerate(values)
        if not absent(value) and value not in ("", NOTHING)
    }
    empty = [row for row in range(len(values)) if row not in keys]
    rising, falling = (sorted(keys, key=keys.__getitem__, reverse=down) for down in (False, True))
    return rising + empty, falling + empty


def _key(value: Any, words: bool) -> tuple[Any, ...]:
    """Numbers by size, then text, in which `a2` comes before `a10`."""
    if not isinstance(value, str):
        return 0, value, True
    if not words and (found := _NUMBER.match(value)):
        under, digits, unit = found.groups()
        return 0, float(digits.replace("−", "-").replace(",", "")) * _SECONDS[unit], not under
    return 1, [int(part) if k % 2 else part for k, part in enumerate(_DIGITS.split(value.casefold()))]
