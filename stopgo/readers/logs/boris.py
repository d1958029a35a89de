"""BORIS's aggregated and tabular exports, with a banner as up to version 7, or without.

Modifiers do not split a behaviour. States of no focal subject are left out, unless the file names no subject
at all. A project is read before its own exports, and its observations by scan sampling are scans; for an
export of those, set `rows: scans`. Independent variables can be covariates.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stopgo.readers.fixes import LogPart
from stopgo.readers.logs.rows import some_rows
from stopgo.readers.logs.what import relabelled
from stopgo.readers.members import same_label
from stopgo.readers.parts import Named
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

FORMAT = "BORIS"
NO_SUBJECT = "No focal subject"


def is_export(layout: Layout) -> bool:
    """Whether `adapt` recognised it."""
    return layout.format == FORMAT


def adapt(layout: Layout, banner: Sequence[Sequence[str]], settings: InputSettings) -> None:
    """An observation is a group, times are seconds within it, and the user's variables decide nothing."""
    observation = next((row[1] for row in banner if len(row) > 1 and row[0] == "Observation id"), None)
    if not layout.has("subject", "behavior") or not (observation or layout.has("observationid")):
        return
    keys = [header.key for header in layout.headers]

    def last(*wanted: str) -> int | None:
        """The user's variables come before BORIS's own columns, and may have their names."""
        return next((len(keys) - 1 - keys[::-1].index(key) for key in wanted if key in keys), None)

    status = last("status") if observation else last("behaviortype", "status")
    times = ("start", "stop") if layout.has("start", "stop") else ("time",)
    if not layout.has(*times) or (status is None and times == ("time",)):
        return
    own = {"id": last("subject"), "behaviour": last("behavior"), "session": layout.find("observationid")}
    own |= {"status": status} | {key.replace("stop", "end"): last(key) for key in times}
    told = {role: column for role, column in layout.roles.items() if getattr(settings.columns, role, None)}
    layout.roles = {role: column for role, column in own.items() if column is not None} | told
    layout.rivals, layout.pairs = {}, {}
    layout.format, layout.film, layout.defaults = FORMAT, observation, {"time_unit": "s"}
    for i, key in enumerate(keys):
        if key in (*times, "subject", "behavior", "status") and i not in layout.roles.values():
            layout.headers[i] = replace(layout.headers[i], key="variable")


def modifier_columns(layout: Layout) -> list[int]:
    """BORIS pairs a start only with a stop that has the same modifiers."""
    columns = [i for i, header in enumerate(layout.headers) if re.fullmatch(r"modifiers?\d*", header.key)]
    return columns if is_export(layout) else []


def finish(part: LogPart) -> LogPart:
    """Rows with no focal subject are nobody's, unless the file names no subject at all."""
    part.clock = "number"  # even where an observation counts from 1970, others in the project need not
    if part.id is not None:
        part.id = relabelled(part.id, [None if name == NO_SUBJECT else name for name in part.id.categories])
    if part.id is None or (part.id.codes < 0).all():
        part.id = same_label(NO_SUBJECT, len(part.time))
    return part


def drop_copies(logs: Named) -> list[str]:
    """Read what several files hold from one of them: the project, before its exports. Gives warnings."""
    taken: dict[tuple[str, ...], str] = {}
    warnings = []
    scored = [at for at, (_, part) in enumerate(logs) if part.format.startswith(FORMAT)]
    for at in sorted(scored, key=lambda at: "project" not in logs[at][1].format):
        name, part = logs[at]
        assert isinstance(part, LogPart) and part.group is not None and part.id is not None
        keys = (part.group.astype(object), part.id.add_categories([""]).fillna("").astype(object))
        rows = list(zip(*keys, part.behaviour.astype(object), strict=True))
        again = np.array([row in taken for row in rows], bool)
        if again.any():
            first = rows[int(again.argmax())]
            warnings.append(
                f"{part.place}: the observation '{first[0]}' is also in {taken[first]}, and is read from "
                "there. If they are different observations, put each file in its own subfolder."
            )
            logs[at] = (name, some_rows(part, ~again))
        taken = dict.fromkeys(rows, str(name)) | taken
    return warnings
