"""Body parts, in columns or in rows, are one animal: one part stands for it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stopgo.readers.formats.video import choose_part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

Track = list[np.ndarray]  # x and y
# Parts that swing least come first.
_TRUNK = ("center", "centre", "centroid", "body", "trunk", "thorax", "back", "spine", "torso", "withers")
_OTHERS = (
    "head|nose|snout|muzzle|beak|mouth|neck|nape|ear|eye|horn|antenna|shoulder|chest|abdomen|hip|rump|pelvis"
    "|tail|leg|foreleg|hindleg|paw|forepaw|hindpaw|foot|hoof|wing|fin"
)
_SIDE = r"left|right|mid|upper|lower|front|fore|hind|base|tip|end|point|top|[lr]"
_GAP = r"[\s_.:#-]"
_PART = rf"(?:(?:{_SIDE}){_GAP}?)?(?:{'|'.join(_TRUNK)}|{_OTHERS})(?:{_GAP}?(?:{_SIDE}|{_TRUNK[0]}|centre))*"
_SURELY_PARTS = ("keypoint", "keypoints", "bodypart", "bodyparts")
_LONGEST_BODY = 5.0  # metres; parts farther apart than this are in pixels


def is_body_part(name: str) -> bool:
    """Whether this is a usual name for a part of an animal."""
    return bool(re.fullmatch(rf"{_PART}{_GAP}?\d*", name, re.I))


def split_names(names: Sequence[str], wanted: str | None) -> dict[str, tuple[str, str]]:
    """The animal and the body part in each name of a pair of columns. Either may be empty."""
    split = _split(names, _PART)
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
    forms = rf"(?P<a>.*?)(?:^|{_GAP}+|(?<=\d))(?P<p>{part})", rf"(?P<p>{part})(?:{_GAP}+|(?=\d))(?P<a>.+)"
    split = {}
    for name in names:
        if found := re.fullmatch(forms[0], name, re.I) or re.fullmatch(forms[1], name, re.I):
            split[name] = found["a"], found["p"]
    # Once an animal is known, whatever else carries its name is a part of it.
    known = "|".join(
        map(re.escape, sorted({animal for animal, _ in split.values() if animal}, key=len)[::-1])
    )
    forms = (
        rf"(?P<a>{known})(?:{_GAP}+|(?<=\d)(?=\D))(?P<p>.+)",
        rf"(?P<p>.+?)(?:{_GAP}+|(?<=\D)(?=\d))(?P<a>{known})",
    )
    for name in names:
        found = (re.fullmatch(forms[0], name) or re.fullmatch(forms[1], name)) if known else None
        split.setdefault(name, (found["a"], found["p"]) if found else (name, ""))
    return {name: split[name] for name in names}


def _trunk_first(found: Mapping[str, int]) -> dict[str, int]:
    """So that a tie does not depend on the order of the rows or columns."""

    def rank(part: str) -> int:
        return next((i for i, word in enumerate(_TRUNK) if word in part.casefold()), len(_TRUNK))

    return dict(sorted(found.items(), key=lambda entry: (rank(entry[0]), entry[0])))


def from_columns(
    places: dict[str, Track], layout: Layout, settings: InputSettings, place: str
) -> dict[str, Track]:
    """A track for each animal of a wide table, or one under "". `layout.pairs` is brought into line."""
    if "id" in layout.roles or layout.format == "SLEAP" or len(places) == 1:
        split = {name: ("", name) for name in places}
    else:
        split = split_names(list(places), settings.body_part)
    found = dict.fromkeys((part for _, part in split.values()), 0)
    if len(found) == 1 and not (
        settings.body_part and all(found) and (len(places) > 1 or is_body_part(*found))
    ):
        chosen = next(iter(found))
    else:
        for name, (x, y) in places.items():
            found[split[name][1]] += int(np.isfinite(x + y).sum())
        in_order = layout.format == "SLEAP" or "id" in layout.roles  # that of the skeleton
        chosen = choose_part(
            found if in_order else _trunk_first(found), settings.body_part, place, layout.notes
        )
        if in_order and layout.format == "table" and not settings.body_part:
            layout.warnings.append(
                f"Each row has several positions ({', '.join(found)}), and '{chosen}' stands for the animal. "
                "Choose with input.body_part; if each is an animal, set input.columns.id to none."
            )
    names = {animal: name for name, (animal, part) in split.items() if part == chosen}
    tracks, pairs = {}, {}
    for name, (animal, _) in split.items():
        own = names.get(animal)
        tracks[animal] = places[own] if own is not None else [np.full_like(v, np.nan) for v in places[name]]
        pairs[animal] = layout.pairs[name if own is None else own]
        if own not in (None, name) and is_body_part(split[name][1]) and is_body_part(chosen):
            _judge_size(layout, np.hypot(*np.subtract(places[name], tracks[animal])))
    layout.pairs = pairs
    return tracks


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
    track: Track,
    trusted: np.ndarray,
    layout: Layout,
    settings: InputSettings,
    place: str,
) -> np.ndarray:
    """The rows of the part that stands for the animal. `moments` codes each row's animal and time."""
    counts = np.bincount(parts.codes[trusted & (parts.codes >= 0)], minlength=len(parts.categories))
    found = _trunk_first(dict(zip(parts.categories, counts.tolist(), strict=True)))
    chosen = np.asarray(parts == choose_part(found, settings.body_part, place, layout.notes))
    anchor = np.full(moments.max() + 1, np.nan, complex)
    xy = track[0] + 1j * track[1]
    anchor[moments[chosen & trusted]] = xy[chosen & trusted]
    _judge_size(layout, abs(xy - anchor[moments])[trusted & ~chosen])
    return chosen


def _judge_size(layout: Layout, apart: np.ndarray) -> None:
    apart = apart[np.isfinite(apart)]
    if len(apart) and np.median(apart) > _LONGEST_BODY:
        layout.in_pixels()
