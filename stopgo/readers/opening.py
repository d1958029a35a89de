"""Each file of a study, through a reader of tracks or of logs: what it gave, or why it was passed over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa

from stopgo.errors import InputError
from stopgo.progress import progress
from stopgo.readers.copies import Copies
from stopgo.readers.files import name_within, study_files
from stopgo.readers.fixes import MaybeTracks, MissingColumn, NotTracks, Part
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sources import Source, unpack
from stopgo.readers.limits import check_fixes
from stopgo.readers.parts import Named
from stopgo.readers.settings import InputSettings
from stopgo.readers.times.stamps import AmbiguousDates

Reader = Callable[[Source, InputSettings], list[Part]]
_SHARED_ROLES = ("group", "id", "time", "date", "state")  # a log and its positions may each have their own


@dataclass
class Opened:
    """The `parts` that were read, and the `others`. Some were read without a column that the user names."""

    parts: Named = field(default_factory=list)
    others: list[tuple[Source, NotTracks]] = field(default_factory=list)
    missing: list[MissingColumn] = field(default_factory=list)

    def refuse_lacking(self, place: str) -> None:
        """Raise the most telling reason if nothing was read, or if a column was missing."""
        if self.missing:
            raise self.missing[0]
        if not self.parts:
            reasons = [*self._doubts(), *(str(reason) for _, reason in self.others)]
            raise InputError(reasons[0] if reasons else f"{place}: no track files. Put them in this folder.")

    def passed_over(self) -> list[dict[str, Any]]:
        """An entry for each file that was not read. Those that may have been an animal's get a warning."""
        self.parts[0][1].warnings += [
            doubt.replace(": ", " was passed over: ", 1) for doubt in self._doubts()
        ]
        return [
            {"file": str(source.name), "format": "not read", "rows": 0, "columns": {}}
            | {"notes": [str(reason).removeprefix(f"{source.place}: ")]}
            for source, reason in self.others
        ]

    def _doubts(self) -> list[str]:
        return [str(reason) for _, reason in self.others if isinstance(reason, MaybeTracks)]


def open_sources(path: Path, settings: InputSettings) -> list[Source]:
    """The files of a study, and the members of its archives."""
    sources = []
    for file in study_files(path, settings.ignore):
        name = name_within(path if path.is_dir() else path.parent, file)
        with damage_explained(str(file), structure=True):
            sources += unpack(file, name, settings.ignore)
    return sources


def read_sources(sources: Sequence[Source], reader: Reader, place: str, settings: InputSettings) -> Opened:
    """Try `reader` on one version of each recording."""
    opened, copies = Opened(), Copies()
    undecided, count = [], 0
    for source in progress(copies.best_first(sources), "reading"):
        try:
            copies.refuse_copy(source)
            if source.name.parent.as_posix() not in settings.leave_out:
                parts = _read(source, reader, settings, opened.missing)
                opened.parts += [(source.name, part) for part in parts]
                copies.take(source)
                check_fixes(count := count + sum(len(part.time) for part in parts), place)
        except NotTracks as reason:
            opened.others.append((source, reason.with_traceback(None)))
        except AmbiguousDates as doubt:
            undecided.append((source, doubt.with_traceback(None)))
            copies.take(source)
        pa.default_memory_pool().release_unused()
    for source, question in undecided:  # files from one kind of logger write their dates alike
        orders = {part.date_order for _, part in opened.parts if part.header == question.header} - {None}
        if len(orders) != 1:
            raise question
        settled = settings.model_copy(update={"date_order": orders.pop()})
        opened.parts += [(source.name, part) for part in _read(source, reader, settled, opened.missing)]
    opened.parts.sort(key=lambda entry: entry[0])
    opened.others.sort(key=lambda entry: entry[0].name)
    return opened


def _read(
    source: Source, reader: Reader, settings: InputSettings, missing: list[MissingColumn]
) -> list[Part]:
    """A file that lacks a named column is read without, until it is known whether another kind has it."""
    try:
        return reader(source, settings)
    except MissingColumn as lack:
        if lack.role not in _SHARED_ROLES:
            raise
        without = settings.model_copy(
            update={"columns": settings.columns.model_copy(update={lack.role: None})}
        )
        try:
            parts = _read(source, reader, without, missing)
        except InputError:
            raise lack from None
        missing.append(lack.with_traceback(None))
        return parts
