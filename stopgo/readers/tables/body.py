"""Body parts, in columns or in rows, are one animal: one part stands for it."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from stopgo.readers.anatomy import (
    GAP,
    PART,
    SAMPLE,
    TRUNK,
    each_is_an_animal,
    is_body_part,
    keep_together,
    wandering_doubts,
)
from stopgo.readers.formats.video import choose_part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

Track = list[np.ndarray]  # x and y
_SURELY_PARTS = ("keypoint", "keypoints", "bodypart", "bodyparts")
_LONGEST_BODY = 5.0  # metres; parts farther apart than this are in pixels
_MOST_BODIES = 3  # whose parts are compared


def split_names(names: Sequence[str], wanted: str | None) -> dict[str, tuple[str, str]]:
    """The animal and the body part in each name of a pair of columns. Either may be empty."""
    split = _split(names, PART)
    animals = [animal for animal, part in split.values() if part]
    if wanted and (
        len(set(animals)) < 2 or wanted.casefold() not in {p.casefold() for _, p in split.values()}
    ):
        told = _split(names, re.escape(wanted))
        if len(set(animals)) < 2 or len({animal for animal, part in told.values() if part}) > 1:
            split = told if any(part for _, part in told.values()) else {name: ("", name) for name in names}
    elif len({animal for animal, _ in split.values()}) == len(names) or 2 * len(animals) < len(names):
        return {name: (name, "") for name in names}
    if any(part and not animal for animal, part in split.values()):
        return {name: ("", name) for name in names}
    return split


def _split(names: Sequence[str], part: str) -> dict[str, tuple[str, str]]:
    forms = rf"(?P<a>.*?)(?:^|{GAP}+|(?<=\d))(?P<p>{part})", rf"(?P<p>{part})(?:{GAP}+|(?=\d))(?P<a>.+)"
    split = {}
    for name in names:
        if found := re.fullmatch(forms[0], name, re.I) or re.fullmatch(forms[1], name, re.I):
            split[name] = found["a"], found["p"]
    # Once an animal is known, whatever else carries its name is a part of it.
    known = "|".join(
        map(re.escape, sorted({animal for animal, _ in split.values() if animal}, key=len)[::-1])
    )
    forms = (
        rf"(?P<a>{known})(?:{GAP}+|(?<=\d)(?=\D))(?P<p>.+)",
        rf"(?P<p>.+?)(?:{GAP}+|(?<=\D)(?=\d))(?P<a>{known})",
    )
    for name in names:
        found = (re.fullmatch(forms[0], name) or re.fullmatch(forms[1], name)) if known else None
        split.setdefault(name, (found["a"], found["p"]) if found else (name, ""))
    return {name: split[name] for name in names}


def _trunk_first(found: Mapping[str, int]) -> dict[str, int]:
    """So that a tie does not depend on the order of the rows or columns."""

    def rank(part: str) -> int:
        return next((i for i, word in enumerate(TRUNK) if word in part.casefold()), len(TRUNK))

    return dict(sorted(found.items(), key=lambda entry: (rank(entry[0]), entry[0])))


def sample_rows(animals: np.ndarray, time: np.ndarray) -> list[np.ndarray]:
    """For a few animals, their rows at some of their times, in order."""
    samples = []
    for animal in np.sort(pd.unique(animals))[:_MOST_BODIES]:
        rows = np.flatnonzero(animals == animal)
        moment = pd.factorize(time[rows], sort=True)[0]
        some = np.flatnonzero(moment % (moment.max() // SAMPLE + 1) == 0)
        samples.append(rows[some[np.argsort(moment[some], kind="stable")]])
    return samples


def from_columns(
    places: dict[str, Track],
    low: Callable[[str], np.ndarray | bool],
    samples: Callable[[], list[np.ndarray]],
    layout: Layout,
    settings: InputSettings,
    place: str,
) -> dict[str, Track]:
    """A track for each animal of a wide table, or one under "". `layout.pairs` is brought into line.

    `low` gives the rows in which a pair is rated low, and `samples` those of `sample_rows`.
    """
    if each_is_an_animal(settings) and len(places) > 1:
        return places
    if "id" in layout.roles or layout.format == "SLEAP" or len(places) == 1:
        split = {name: ("", name) for name in places}
    else:
        split = layout.bodies or split_names(list(places), settings.body_part)
    found = dict.fromkeys((part for _, part in split.values()), 0)
    if len(found) == 1 and not (
        settings.body_part
        and not each_is_an_animal(settings)
        and all(found)
        and (len(places) > 1 or is_body_part(*found))
    ):
        chosen = next(iter(found))
        if not chosen and not layout.bodies:
            layout.warnings += _rigid_doubts(places, samples)
    else:
        sure = {name: np.isfinite(x + y) & np.logical_not(low(name)) for name, (x, y) in places.items()}
        for name, rows in sure.items():
            found[split[name][1]] += int(rows.sum())
        in_order = layout.format == "SLEAP" or "id" in layout.roles  # that of the skeleton
        chosen = choose_part(
            found if in_order else _trunk_first(found), settings.body_part, place, layout.notes
        )
        if in_order and layout.format == "table" and not settings.body_part:
            layout.warnings.append(
                f"Each row has several positions ({', '.join(found)}), and '{chosen}' stands for the animal. "
                "Choose with input.body_part; if each is an animal, set input.columns.id to none."
            )
        if not settings.body_part:
            bodies: dict[tuple[int, str], dict[str, np.ndarray]] = {}
            for number, rows in enumerate(samples()):
                for name, (x, y) in places.items():
                    body = bodies.setdefault((number, split[name][0]), {})
                    body[split[name][1]] = np.where(sure[name][rows], x[rows] + 1j * y[rows], np.nan)
            layout.warnings += wandering_doubts(list(bodies.values())[:_MOST_BODIES], chosen)
    names = {animal: name for name, (animal, part) in split.items() if part == chosen}
    tracks, pairs = {}, {}
    for name, (animal, _) in split.items():
        own = names.get(animal)
        tracks[animal] = places[own] if own is not None else [np.full_like(v, np.nan) for v in places[name]]
        pairs[animal] = layout.pairs[name if own is None else own]
        if own not in (None, name) and is_body_part(split[name][1]) and is_body_part(chosen):
            some = slice(None, None, len(places[name][0]) // (10 * SAMPLE) + 1)
            apart = [one[some] - other[some] for one, other in zip(places[name], tracks[animal], strict=True)]
            _judge_size(layout, np.hypot(*apart))
    layout.pairs = pairs
    return tracks


def _rigid_doubts(places: dict[str, Track], samples: Callable[[], list[np.ndarray]]) -> list[str]:
    """A warning if pairs that are named alike, as `ewe1_a` and `ewe1_b`, move as one body."""
    pieces = {name: re.split(rf"{GAP}+", name) for name in places}
    for shared in (slice(None, -1), slice(1, None)):
        families: dict[str, list[str]] = {}
        for name, own in pieces.items():
            families.setdefault(" ".join(own[shared]), []).append(name)
        if "" in families or min(map(len, families.values())) < 2:
            continue
        rows = samples()[0]
        pairs = [names[:2] for names in list(families.values())[:_MOST_BODIES]]
        points = [[places[name][0][rows] + 1j * places[name][1][rows] for name in pair] for pair in pairs]
        if all(keep_together(*pair) for pair in points):
            return [
                f"'{pairs[0][0]}' and '{pairs[0][1]}' were taken for two animals, but they keep one "
                "distance, as parts of one body do. If they are, name the part to use as input.body_part; "
                "input.body_part: none confirms that each is an animal."
            ]
    return []


def split_ids(ids: pd.Categorical) -> tuple[pd.Categorical, pd.Categorical] | None:
    """The animals and the body parts, if every id names both, as `ewe1_head` does."""
    names = list(ids.categories)
    if len(names) < 2 or not all(_split(names[:1], PART)[names[0]]):
        return None
    animals, parts = (pd.Categorical(own) for own in zip(*_split(names, PART).values(), strict=True))
    if "" in (*animals.categories, *parts.categories) or 2 * len(animals.categories) > len(names):
        return None
    return animals.take(ids.codes, allow_fill=True), parts.take(ids.codes, allow_fill=True)


def as_animals(ids: pd.Categorical | None, parts: pd.Categorical) -> pd.Categorical:
    """Where each point is an animal: its name, after that of its owner if there are several."""
    if ids is None or len(ids.categories) < 2:
        return parts
    names = pd.Categorical([f"{owner} {part}" for owner in ids.categories for part in parts.categories])
    codes = ids.codes.astype(np.int64) * len(parts.categories) + parts.codes
    known = (ids.codes >= 0) & (parts.codes >= 0)
    return names.take(np.where(known, codes, -1), allow_fill=True).remove_unused_categories()


def holds_parts(labels: pd.Categorical, layout: Layout, settings: InputSettings) -> bool:
    """Whether a column such as `node` or `marker`, which could as well hold animals, holds body parts."""
    names = list(labels.categories)
    sure = layout.headers[layout.roles["body_part"]].key in _SURELY_PARTS or layout.format == "SLEAP"
    return bool(names) and bool(
        sure or settings.columns.body_part or settings.body_part in names or any(map(is_body_part, names))
    )


def from_rows(
    parts: pd.Categorical,
    moments: np.ndarray,
    samples: Callable[[], list[np.ndarray]],
    track: Track,
    trusted: np.ndarray,
    layout: Layout,
    settings: InputSettings,
    place: str,
) -> np.ndarray:
    """The rows of the part that stands for the animal. `moments` codes each row's animal and time."""
    counts = np.bincount(parts.codes[trusted & (parts.codes >= 0)], minlength=len(parts.categories))
    found = _trunk_first(dict(zip(parts.categories, counts.tolist(), strict=True)))
    name = choose_part(found, settings.body_part, place, layout.notes)
    chosen = np.asarray(parts == name)
    anchor = np.full(moments.max() + 1, np.nan, complex)
    xy = track[0] + 1j * track[1]
    anchor[moments[chosen & trusted]] = xy[chosen & trusted]
    _judge_size(layout, abs(xy - anchor[moments])[trusted & ~chosen])
    if len(found) > 1 and not settings.body_part:
        bodies = []
        for rows in (own[trusted[own] & (parts.codes[own] >= 0)] for own in samples()):
            frame, frames = pd.factorize(moments[rows])
            points = np.full((len(found), len(frames)), np.nan, complex)
            points[parts.codes[rows], frame] = xy[rows]
            bodies.append(dict(zip(parts.categories, points, strict=True)))
        layout.warnings += wandering_doubts(bodies, name)
    return chosen


def _judge_size(layout: Layout, apart: np.ndarray) -> None:
    apart = apart[np.isfinite(apart)]
    if len(apart) and np.median(apart) > _LONGEST_BODY:
        layout.in_pixels()
