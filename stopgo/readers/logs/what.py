"""What the animal did in each row of a log: a label, a count, or a column for each animal or behaviour."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import ACTIVE, AND
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import FALSE, TRUE, Cells, among
from stopgo.readers.tables.headers import CALENDAR, Layout, suffixed
from stopgo.readers.tables.states import MISSING, means_unseen, state_words

_BEHAVIOURS = re.compile(
    r"^(is)?(lying|lie$|lay|stand|feed|eat|graz|brows|forag|drink|rumin|walk|run|mov|travel|rest|sleep|sit|groom"
    r"|vigil|alert|scan(ning)|play|swim|fly(ing)|perch|preen|rear|freez|active|inactive|idle|other$)|ing$"
)
_REMARKS = re.compile(r"(notes?|comments?|remarks?|observer|weather|scan(no|nr|number|id)?|index|row|)")
_TICKS = (*TRUE, "x", "✓", "✔")
_NUMBER = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
FEW_CODES = 12  # different numbers, none of them 0, that are more likely codes of behaviours than counts
_MOST_BEHAVIOURS = 62  # columns of 0 and 1 that fit in the bits of one number


@dataclass
class Doings:
    """The `behaviour` or the `count` of each row, under "" or, in a wide table, under each animal."""

    behaviour: dict[str, pd.Categorical] = field(default_factory=dict)
    count: dict[str, np.ndarray] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)
    kind: str = "scans"


def written(labels: pd.Categorical) -> pd.Index:
    """The different labels in lower case, but for spellings of missing."""
    words = labels.categories.str.casefold()
    return words[~words.isin(MISSING)]


def holds_numbers(labels: pd.Categorical) -> bool:
    """Whether nearly all the different labels are numbers."""
    words = written(labels)
    return bool(len(words) and np.mean(words.str.fullmatch(_NUMBER)) > 0.6)


def holds_counts(labels: pd.Categorical) -> bool:
    """Whether a column such as `activity` holds counts, and not codes of behaviours."""
    words = written(labels)
    return holds_numbers(labels) and (len(words) > FEW_CODES or words.str.fullmatch("0([.,]0*)?").any())


def relabelled(labels: pd.Categorical, names: Sequence[str | None]) -> pd.Categorical:
    """With each category given the name in its place. Several may get one name, or none."""
    new = pd.Categorical([*names, None])
    return pd.Categorical.from_codes(new.codes[labels.codes], new.categories.astype("str"))


def as_states(labels: pd.Categorical, settings: InputSettings) -> pd.Categorical:
    """The values of `input.columns.state` as `walking` and `stopped`, where that is what they mean."""
    meaning: dict[str, str] = {}
    for state, words in zip(("walking", "stopped"), state_words(settings), strict=True):
        meaning |= {word.casefold(): state for word in words}
    unknown = {word.casefold() for word in settings.unknown}
    others = [word for word in written(labels) if word not in {*meaning, *unknown} and not means_unseen(word)]
    if others and not (settings.walking or settings.stopped):
        return labels
    names = [(name, name.casefold()) for name in labels.categories]
    return relabelled(labels, [name if key in unknown else meaning.get(key, name) for name, key in names])


def spare_columns(layout: Layout, used: Sequence[int], settings: InputSettings) -> list[int]:
    """The columns that may each be an animal or a behaviour."""
    roles = [
        i for role in ("group", "id", "time", "date", "frame", "session") for i in layout.candidates(role)
    ]
    placed = [i for pair in layout.pairs.values() for i in pair]
    return [
        i
        for i, header in enumerate(layout.headers)
        if i not in {*used, *roles, *placed} and not _REMARKS.fullmatch(header.key)
        if header.key not in CALENDAR
    ]


def named_by_suffix(layout: Layout, settings: InputSettings) -> dict[str, int]:
    """Columns such as `state_Ann` and `state_Bea`, by animal."""
    name = settings.columns.behaviour or settings.columns.state
    columns = suffixed(layout.headers, re.escape(name) if name else "behaviou?r|state|activity")
    return columns if len(columns) > 1 and "id" not in layout.roles else {}


def without_traits(
    cells: Cells, layout: Layout, columns: dict[str, int], animals: np.ndarray
) -> dict[str, int]:
    """A column such as `pregnant`, which is the same in all the rows of each animal, is no behaviour."""

    def varies(column: int) -> bool:
        codes = pd.Series(cells.labels(column).codes).groupby(animals)
        return bool((codes.min() < codes.max()).any())

    return {name: i for name, i in columns.items() if is_behaviour(layout.headers[i].key) or varies(i)}


def is_behaviour(word: str) -> bool:
    """Whether this looks like the name of a behaviour."""
    return bool(_BEHAVIOURS.search(word.casefold()))


def read_wide(
    cells: Cells, layout: Layout, columns: dict[str, int], settings: InputSettings
) -> Doings | None:
    """A column for each behaviour, of 0 and 1; or for each animal, of labels or counts. None if neither."""
    labels = {name: cells.labels(i) for name, i in columns.items()}
    # In files joined end to end, the header comes again.
    labels = {n: own.remove_categories(own.categories.intersection([n])) for n, own in labels.items()}
    filled = {name: own for name, own in labels.items() if len(written(own))}
    ticked = [name for name, own in filled.items() if written(own).isin([*_TICKS, *FALSE]).all()]
    nearly = [name for name, own in filled.items() if name in ticked or _mostly_ticked(own)]
    doings = [name for name in filled if _BEHAVIOURS.search(layout.headers[columns[name]].key)]
    by_animal = "id" not in layout.roles and settings.wide != "behaviours"
    likely = set(doings) & set(nearly) or (len(nearly) > 1 and not by_animal)
    if nearly and (settings.wide == "behaviours" if settings.wide else likely):
        layout.notes.append(f"a column for each behaviour: {', '.join(nearly)}")
        if others := [columns[name] for name in doings if name not in nearly]:
            layout.warnings.append(
                f"{cells.place}: {layout.listed(others)} holds more than 0 and 1, and was not used."
            )
        return Doings({"": _combined({name: labels[name] for name in nearly}, cells.place)})
    if not by_animal:
        return None
    words = {name: own for name, own in filled.items() if name not in ticked and not holds_numbers(own)}
    told = settings.wide == "animals" or settings.read_as == "log"
    if animals := _sharing_labels(words):
        animals += [name for name in labels if name not in filled]
        found = Doings({name: labels[name] for name in animals})
    elif len(ticked) > 1 and len(ticked) == len(filled):
        found = Doings({name: _combined({ACTIVE: labels[name]}, cells.place) for name in ticked})
        layout.notes.append(f"1 is called '{ACTIVE}'; if the columns are behaviours, set input.wide")
    elif animals := [name for name in filled if name not in words] if told else _numbered(filled, words):
        if any(holds_counts(labels[name]) for name in animals):
            found = Doings(count={name: cells.numbers(columns[name]) for name in animals}, kind="counts")
        else:
            found = Doings({name: labels[name] for name in animals})
    else:
        return None
    animals = [*found.behaviour, *found.count]
    layout.notes.append(f"a column for each animal: {len(animals)}, from '{animals[0]}' to '{animals[-1]}'")
    if unused := [i for name, i in columns.items() if name not in animals]:
        layout.warnings.append(
            f"{cells.place}: {layout.listed(unused)} is unlike the animals' columns, and was not used."
        )
    return found


def _mostly_ticked(labels: pd.Categorical) -> bool:
    """But for a slip, a row of units or a total, which are then unknown."""
    strays = np.append(~labels.categories.str.casefold().isin([*_TICKS, *FALSE, *MISSING]), False)
    return strays.sum() <= 2 and strays[labels.codes].sum() <= min(2, (labels.codes >= 0).sum() / 10)


def _sharing_labels(columns: dict[str, pd.Categorical]) -> list[str]:
    """Animals do the same things, unlike a column of weather beside them."""
    words = {name: set(written(own)) for name, own in columns.items()}
    uses = pd.Series([word for own in words.values() for word in own], dtype=object).value_counts()
    common = set(uses.index[uses > 1])
    if not common:  # too few rows to tell
        return list(words) if len(words) > 1 and all(_BEHAVIOURS.search(word) for word in uses.index) else []
    return [name for name, own in words.items() if own & common or any(map(_BEHAVIOURS.search, own))]


def _numbered(columns: dict[str, pd.Categorical], words: dict[str, pd.Categorical]) -> list[str]:
    """The columns of numbers that are called like `fly1` and `fly2`, if most are."""
    stems = {name: re.sub(r"\d+", "0", name) for name in columns if name not in words}
    if not all(written(columns[name]).str.fullmatch(r"\d+([.,]0*)?|\D+").mean() > 0.9 for name in stems):
        return []  # measurements, and no counts
    usual = pd.Series(list(stems.values()), dtype=object).mode()
    alike = [name for name, stem in stems.items() if stem == usual[0] and "0" in stem]
    return alike if len(alike) > max(1, len(stems) / 2) else []


def _combined(columns: dict[str, pd.Categorical], place: str) -> pd.Categorical:
    """One label for all that is ticked in a row. A blank is unknown, unless the sheet never writes 0."""
    if len(columns) > _MOST_BEHAVIOURS:
        raise InputError(
            f"{place}: {len(columns)} columns of 0 and 1, and the limit is {_MOST_BEHAVIOURS} behaviours. If "
            "they are animals, set input.wide to animals in study.yaml."
        )
    bits = np.zeros(len(next(iter(columns.values()))), np.int64)
    unknown, noughts = np.zeros(len(bits), bool), False
    for bit, own in enumerate(columns.values()):
        yes, no = among(own, _TICKS), among(own, FALSE)
        bits[yes] += 1 << bit
        unknown |= ~(yes | no) & (no.any() | (own.codes >= 0))
        noughts |= bool(no.any())
    if not noughts and len(columns) > 1:
        unknown |= bits == 0
    codes, sets = pd.factorize(bits)
    names = [AND.join(name for bit, name in enumerate(columns) if own >> bit & 1) or AND for own in sets]
    return pd.Categorical.from_codes(np.where(unknown, -1, codes), pd.Index(names, dtype="str"))
