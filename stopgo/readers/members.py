"""Who is who: the group and the animal of each fix, and those that the user leaves out."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.files import composed, has_folder, matches
from stopgo.readers.fixes import Part
from stopgo.readers.settings import InputSettings
from stopgo.readers.wording import FRAME

TOP_GROUP = "all"  # not the folder's name, so that renaming a study changes nothing


def name_animals(read: Sequence[tuple[PurePosixPath, Part]], settings: InputSettings) -> list[str]:
    """Where no column says otherwise, a subfolder is a group and a file is an animal. Returns warnings."""
    films = defaultdict(set)
    for name, part in read:
        if part.film and part.group is None:
            films[name.parent].add(part.film)
    herds = [(name, p.id.categories) for name, p in read if p.group is None and p.id is not None]
    loners = [n.parent for n, p in read if p.format == "DeepLabCut" and p.id is None and p.film is None]
    named = [part for _, part in read if part.id is not None and "id" in part.columns]
    herds = [(name, animals) for name, animals in herds if len(animals) > 1]
    for name, part in read:
        group = name.parent
        # Animals in different films were never together, whatever their frame numbers say.
        if part.film and len(films[name.parent]) > 1 and part.id is None:
            group = name.parent / part.film
        elif settings.group_per_file or (part.film and len(films[name.parent]) > 1):
            group = name.with_suffix("") / (part.sheet or "")
        if part.group is None and part.scene is not None:
            scenes = part.scene.add_categories([""]).fillna("").remove_unused_categories()
            within = [
                (group / scene.replace("\\", "/").lstrip("/")).as_posix() for scene in scenes.categories
            ]
            part.group = pd.Categorical(within).take(scenes.codes)
        if part.group is None:
            part.group = same_label(group.as_posix() if group.name else TOP_GROUP, len(part.time))
        if part.id is None:
            part.id = same_label(part.sheet or name.stem, len(part.time))
    warnings = _shared_names(named)
    if len(loners) > len(set(loners)) and not settings.group_per_file:
        warnings.append(
            "DeepLabCut files with one animal each were taken together as one group. If they come from "
            "different films, set input.group_per_file."
        )
    if any(len(own) > 1 for own in films.values()) and not settings.group_per_file:
        return [
            *warnings,
            "Each film was taken as a group of its own. If two files are versions of one film, such as raw "
            "and filtered, list one under input.ignore, or its events will count twice.",
        ]
    if len(herds) > len({name.parent for name, _ in herds}) and not settings.group_per_file:
        ids = [(name.parent, animal) for name, animals in herds for animal in animals]
        if len(ids) == len(set(ids)):
            return [
                *warnings,
                "Files that each hold several animals, none in common, were taken together as one group. "
                "If each is a group of its own, set input.group_per_file.",
            ]
    return warnings


def _shared_names(parts: Sequence[Part]) -> list[str]:
    """Files whose column gives one name, though their fixes interleave as those of two devices do."""
    alone = defaultdict(list)
    for part in parts:
        if part.id is not None and part.group is not None and len(part.id.categories) == 1 and len(part.time):
            alone[part.group[0], part.id.categories[0]].append(part)
    for (_, animal), own in alone.items():
        for first, second in pairwise(own):
            during = second.time[
                (second.time > np.nanmin(first.time)) & (second.time < np.nanmax(first.time))
            ]
            if len(during) > len(second.time) / 2 and np.isin(during, first.time).mean() < 0.5:
                return [
                    f"{first.place} and {second.place} run at the same time, and were taken as one animal, "
                    f"because column '{first.columns['id']}' says '{animal}' in both. If each file is an "
                    "animal, set input.columns.id to none."
                ]
    return []


def same_label(label: str, count: int) -> pd.Categorical:
    """One name for each of `count` rows."""
    label = composed(label.encode(errors="replace").decode())
    return pd.Categorical.from_codes(np.zeros(count, np.int8), [label])


def no_label(count: int) -> pd.Categorical:
    """A missing name for each of `count` rows."""
    return same_label("", count).remove_categories("")


def leave_out(
    table: pd.DataFrame, settings: InputSettings, place: str
) -> tuple[pd.DataFrame, list[dict[str, str]]]:
    """The table without the groups and animals that are left out, and an entry for each with its reason."""
    groups = list(table["group"].cat.categories)
    folder = place != FRAME and Path(place).is_dir()
    unread = [name for name in settings.leave_out if folder and has_folder(Path(place), name)]
    unknown = [name for name in settings.leave_out if name not in groups and name not in unread]
    unknown += [name for name in settings.events_only or [] if not any(matches(g, [name]) for g in groups)]
    whole = folder or place == FRAME  # one file of a study need not hold every name
    if unknown and whole:
        raise InputError(
            f"{place}: study.yaml names the group '{unknown[0]}' under input.leave_out or input.events_only, "
            f"but the groups are {', '.join(groups[:30])}."
        )
    drop = table["group"].isin(list(settings.leave_out)).to_numpy()
    left_out = [{"group": name, "reason": reason} for name, reason in settings.leave_out.items()]
    for name, reason in settings.leave_out_animals.items():
        group, _, animal = name.rpartition("/")
        rows = (table["id"] == name) | ((table["group"] == group) & (table["id"] == animal))
        if whole and not rows.any():
            raise InputError(
                f"{place}: input.leave_out_animals names '{name}', but the animals are "
                f"{', '.join(table['id'].cat.categories[:30])}."
            )
        for group, animal in table.loc[rows, ["group", "id"]].drop_duplicates().to_numpy():
            left_out.append({"group": group, "id": animal, "reason": f"animal {animal} only: {reason}"})
        drop = drop | rows.to_numpy()
    if drop.all():
        why = "everything is left out by study.yaml" if len(drop) else "no animal is ever seen"
        raise InputError(f"{place}: {why}, so there is nothing to analyse.")
    return (table[~drop].reset_index(drop=True) if drop.any() else table), left_out
