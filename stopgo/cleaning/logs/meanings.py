"""What each label of a log means: some behaviours, that the animal was not seen, or a point event."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stopgo.cleaning.logs.animal import UNSEEN
from stopgo.cleaning.words import listed
from stopgo.errors import InputError
from stopgo.readers.files import composed
from stopgo.readers.fixes import AND, Entry, RawFixes
from stopgo.readers.tables.cells import among
from stopgo.readers.tables.states import MISSING, means_unseen, spellings

MAX_BEHAVIOURS = 200
_PERHAPS_UNSEEN = re.compile(r"hidden|obscured|occluded|absent|away|lost|gone|unclear|unsure|undefined|error")
_SHORT_CODE = 2  # letters; `s` and `S` may be two behaviours, but `Lying` and `lying` are not


@dataclass(frozen=True)
class Meanings:
    """Each row's `label`, which is UNSEEN or a place in `behaviours`, where several may hold at once.

    `nothing` is the label of a scan that is blank or not written, if that means none of the behaviours.
    """

    label: np.ndarray
    behaviours: list[tuple[str, ...]]
    nothing: int | None

    def labels_of(self) -> dict[str, list[int]]:
        """For each behaviour, the labels that hold it."""
        labels: dict[str, list[int]] = {}
        for label, own in enumerate(self.behaviours):
            for name in own:
                labels.setdefault(name, []).append(label)
        return labels


def find_points(table: pd.DataFrame, raw: RawFixes) -> np.ndarray:
    """The rows that are point events: marked as such, named as cues, or of a kind that never lasts."""
    labels, entry = table["behaviour"].array, table["entry"].to_numpy()
    names = labels.categories.str.casefold()
    cues = [composed(name).casefold() for name in raw.settings.cues]
    stray = [name for name, key in zip(raw.settings.cues, cues, strict=True) if key not in names]
    if stray and not Path(raw.source).is_file():  # one file of a study need not hold every kind
        raise InputError(
            f"{raw.source}: input.cues names '{stray[0]}', but the log has {listed(list(labels.categories))}."
        )
    points = (entry == Entry.point) & (raw.settings.rows != "scans")
    if "end" in table:
        start, end = table["time"].to_numpy(), table["end"].to_numpy()
        bouts = entry == Entry.bout
        lasting = bouts & (end != start) & np.isfinite(end)
        size = len(names) + 1
        lasts = np.bincount(labels.codes[lasting] + 1, minlength=size) > 0
        # A lone row with no end is more likely a bout that was never closed, unless it is nobody's.
        instants = np.bincount(labels.codes[bouts & (end == start)] + 1, minlength=size) > 0
        several = np.bincount(labels.codes[bouts] + 1, minlength=size) > 2
        marked_apart = raw.log is not None and raw.log.may_overlap
        never_lasts = (~lasts & (instants | several) & (not marked_apart))[labels.codes + 1]
        points |= bouts & (never_lasts | (~lasting & table["id"].isna().to_numpy() & (not marked_apart)))
    if cues:
        points |= among(labels, cues)
    return points & (labels.codes >= 0)


def find_meanings(
    labels: pd.Categorical, points: np.ndarray, raw: RawFixes, notes: list[str], warnings: list[str]
) -> Meanings:
    """Tell behaviours from labels that mean unseen, and join spellings that differ only in case or stops."""
    rows = pd.Series(labels[~points] if points.any() else labels, copy=False).value_counts()
    used = [
        name for label in rows.index[rows > 0] for name in label.split(AND) if name
    ]  # the commonest first
    told = {composed(name).casefold() for name in spellings(raw.settings.unknown)}
    spelling: dict[str, str] = {}
    names: dict[str, str | None] = {}
    for name in dict.fromkeys(used):
        key = name.casefold()
        unseen = key in told or key in MISSING or means_unseen(name)
        names[name] = None if unseen else spelling.setdefault(_plain(name), name)
    if len(spelling) > MAX_BEHAVIOURS:
        raise InputError(
            f"{raw.source}: {len(spelling):,} different behaviours, such as {listed(used[:3])}, and the "
            f"limit is {MAX_BEHAVIOURS}. Name the right column as input.columns.behaviour in study.yaml, or "
            "as input.columns.count if it holds counts of activity."
        )
    _tell(names, told, notes, warnings)
    if stray := [name for name in raw.settings.unknown if not _is_used(name, used)]:
        warnings.append(f"input.unknown names {listed(stray)}, but the log has {listed(list(names))}.")
    behaviours: dict[tuple[str, ...], int] = {}
    codes = []
    for label in labels.categories:
        own = [names.get(name) for name in label.split(AND) if name]
        known = tuple(name for name in own if name)
        codes.append(behaviours.setdefault(known, len(behaviours)) if len(known) == len(own) else UNSEEN)
    nothing = None
    if _writes_only_doings(len(spelling), () in behaviours, raw):
        nothing = behaviours.setdefault((), len(behaviours))
        why = (
            "as set"
            if raw.settings.between_bouts
            else "since it is the only one; input.between_bouts sets that"
        )
        notes.append(f"A scan that is blank or missing is out of the behaviour, {why}.")
    kind = np.int16 if len(behaviours) < 2**15 else np.int32
    label = np.array([*codes, UNSEEN if nothing is None else nothing], kind)[labels.codes]
    return Meanings(label, list(behaviours), nothing)


def _writes_only_doings(behaviours: int, writes_none: bool, raw: RawFixes) -> bool:
    """Whether scans are written only when the animal does something, as in a list of who is lying."""
    assert raw.log is not None
    if not (raw.log.table["entry"] == Entry.scan).any():
        return False
    if raw.settings.between_bouts:
        return raw.settings.between_bouts == "out"
    return behaviours == 1 and not writes_none and raw.settings.rows != "changes"


def _plain(name: str) -> str:
    """What two spellings of one behaviour share."""
    plain = " ".join(unicodedata.normalize("NFKC", name).replace("_", " ").split()).rstrip(".,;")
    return plain.casefold() if len(plain) > _SHORT_CODE else name


def _is_used(name: str, used: list[str]) -> bool:
    return bool({own.casefold() for own in spellings([composed(name)])} & {own.casefold() for own in used})


def _tell(names: dict[str, str | None], told: set[str], notes: list[str], warnings: list[str]) -> None:
    if unseen := [name for name, meant in names.items() if meant is None]:
        notes.append(f"Rows of {listed(unseen)} are unknown: the animal was not seen.")
    if guessed := [name for name in unseen if name.casefold() not in {*told, *MISSING}]:
        warnings.append(
            f"{listed(guessed)} is taken to mean that the animal was not seen, and not for a behaviour. "
            "Listing it under input.unknown confirms that."
        )
    for name, meant in names.items():
        if meant not in (None, name):
            warnings.append(f"'{name}' is taken for another spelling of '{meant}'.")
        elif meant and _PERHAPS_UNSEEN.fullmatch(name.casefold()):
            warnings.append(
                f"'{name}' is taken for a behaviour. If it means that the animal was not seen, list it under "
                "input.unknown."
            )
