"""One word, however it was typed: the levels of a category, and the names of animals and groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

# But "none" can be a diet, and "unknown" a sex.
_MISSING = ("na", "n/a", "#n/a", "n.a", "<na>", "nan", "nat", "null", "?", "-", "--", "–", "—", "")
_GENOTYPE = re.compile(r"(?:([a-z])\1)+")


def folded(label: str) -> str:
    """Without what typing or a spreadsheet changes: letter case, spaces, a full stop, or `.0`."""
    text = unicodedata.normalize("NFKC", label).casefold()
    text = " ".join("".join(own for own in text if unicodedata.category(own) != "Cf").split())
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text).removesuffix(".")


def without_missing(labels: pd.Series) -> pd.Series:
    """With the words for a missing value blank, in any letter case."""
    return labels.mask(labels.str.lower().str.removesuffix(".").isin(_MISSING))


def one_spelling(labels: pd.Series) -> pd.Series:
    """Each in its commonest spelling. Pairs of letters, as `AA`, `Aa` and `aa`, are genotypes and differ."""
    counts, chosen, spelling = labels.value_counts(), dict[str, str](), {}
    for label in sorted(counts.index, key=lambda own: (counts[own], own == folded(own), own), reverse=True):
        word = folded(label)
        spelling[label] = chosen.setdefault(label if _GENOTYPE.fullmatch(word) else word, label)
    return labels.map(spelling).astype("str")


def as_in_tracks(labels: pd.Series, names: Iterable[str]) -> pd.Series:
    """Spelt as the one of the `names` that each can only be. The others stay as they are."""
    names = set(names)
    alike = Counter(map(_bare, names))
    sure = {_bare(name): name for name in names if alike[_bare(name)] == 1}
    spelling = {own: own if own in names else sure.get(_bare(own), own) for own in labels.dropna().unique()}
    return labels if spelling.keys() <= names else labels.map(spelling).astype("str")


def _bare(name: str) -> str:
    """A spreadsheet also drops the leading zeros of a number."""
    return re.sub(r"^0+(?=\d+$)", "", folded(name))
