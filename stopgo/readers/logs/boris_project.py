"""A BORIS project, laid out as its tabular export would be."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.sources import Source
from stopgo.readers.tables.cells import Cells

_OWN_COLUMNS = ("Subject", "Behavior", "Modifiers", "Behavior type", "Time")
_KEYS = rb'"(time_format|project_format_version|behaviors_conf|subjects_conf)"'
_LARGEST = 500 * 10**6  # bytes; JSON takes ten times its size in memory


def is_project(source: Source) -> bool:
    """By its name, or by the keys with which it starts."""
    start = source.start().lstrip(b"\xef\xbb\xbf \r\n\t")
    return start.startswith(b"{") and (
        source.name.suffix.lower() == ".boris" or bool(re.search(_KEYS, start))
    )


def project_sheet(source: Source) -> Sheet:
    """A row for each event of each observation, with the observation's variables."""
    if source.size > _LARGEST:
        raise InputError(
            f"{source.place}: a project of over {_LARGEST / 1e6:g} MB. Export its events instead."
        )
    with source.open() as stream:
        project = json.loads(stream.read())
    states = {own["code"] for own in project["behaviors_conf"].values() if "STATE" in own["type"].upper()}
    observations = project["observations"]
    variables = sorted(
        {name for own in observations.values() for name in own.get("independent_variables", {})}
    )
    rows, numbers = [], []
    for name, observation in observations.items():
        values = [observation.get("independent_variables", {}).get(key, "") for key in variables]
        for number, event in _events(observation, states):
            rows.append([name, *values, *event])
            numbers.append(number)

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        columns = {i: pa.chunked_array([[str(row[i]) for row in rows]], pa.string()) for i in used}
        return Cells(source.place, names, columns, np.array(numbers, int), counted="event")

    return Sheet(
        source.place, "project", [["Observation id", *variables, *_OWN_COLUMNS]], load, rows=len(rows)
    )


def _events(observation: dict[str, Any], states: set[str]) -> Iterator[tuple[int, list[Any]]]:
    """The file does not say which events are stops: those of one subject, code and modifiers alternate."""
    earlier: Counter[tuple[str, ...]] = Counter()
    scanned = observation.get("type") == "LIVE" and observation.get("scan_sampling_time")
    for number, (time, subject, code, modifiers, *_) in enumerate(observation.get("events", []), 1):
        if code in states:
            status = "STOP" if earlier[subject, code, modifiers] % 2 else "START"
            earlier[subject, code, modifiers] += 1
        else:
            status = "SCAN" if scanned and subject else "POINT"
        yield number, [subject, code, modifiers, status, time]
