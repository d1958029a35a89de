"""Warnings of one kind, told once. Imports nothing heavy."""

import re
from collections.abc import Iterable

# What differs between two warnings of one kind: a name in quotes, a file, or anything with a digit in it.
_PARTICULAR = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|“[^”]*”|[^\s:,;()]*(?:\d|\.(?:csv|txt|tsv|gpx|h5)\b)[^\s:,;()]*"
)
_MOST_APART, _MOST_NAMED = 3, 5


def merged(warnings: Iterable[str], most: int = _MOST_APART) -> list[str]:
    """Each once. Where over `most` differ only in their particulars, the first stands for them all."""
    kinds: dict[str, list[str]] = {}
    for text in dict.fromkeys(warnings):
        kinds.setdefault(_PARTICULAR.sub("", text), []).append(text)
    return [text for own in kinds.values() for text in (own if len(own) <= most else [_as_one(own)])]


def _as_one(alike: list[str]) -> str:
    particulars = zip(*map(_PARTICULAR.findall, alike), strict=False)
    names = next((list(dict.fromkeys(own))[1:] for own in particulars if len(set(own)) > 1), [])
    which = f" ({', '.join(names[:_MOST_NAMED])}{', …' * (len(names) > _MOST_NAMED)})" * bool(names)
    more = len(alike) - 1
    return f"{alike[0]} There {'is' if more == 1 else 'are'} {more:,} more like this{which}."
