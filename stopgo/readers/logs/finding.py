"""Whether a study is a log of behaviour, and which of its files hold it."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from stopgo.errors import InputError
from stopgo.readers.fixes import LogPart, MaybeTracks, NotTracks, Part
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sheets import parquet_sheet, workbook_sheets
from stopgo.readers.formats.sources import Source
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.logs import beside, boris_project, dam
from stopgo.readers.logs.headers import Sought, find_log_header
from stopgo.readers.logs.layout import OnlyTracks, UnclearLog
from stopgo.readers.logs.table import read_log_table
from stopgo.readers.opening import Opened, read_sources
from stopgo.readers.settings import InputSettings

_OTHER_BINARIES = (b"\x89HDF", b"\x93NUMPY", b"\x80")


def find_logs(
    sources: Sequence[Source], tracks: Opened, place: str, settings: InputSettings
) -> Opened | None:
    """The logs among the files, if they are to give the states. Tracks that can give their own come first."""
    asked = settings.asks_for_log or any(part.slow for _, part in tracks.parts)
    unread = {source.name for source, _ in tracks.others}
    unread |= {name for name, part in tracks.parts if "(Excel)" in part.format and part.warnings}
    if (
        settings.read_as == "tracks"
        or (not tracks.parts and wants_only_tracks(settings))
        or not (asked or unread)
    ):
        return None
    unasked = bool(tracks.parts) and not asked
    if unasked and not (tracks.missing or beside.too_slow(tracks.parts)):
        return None
    sought = Sought(sure=unasked, mixed=any(part.slow for _, part in tracks.parts))
    own_files = [source for source in sources if sought.mixed or source.name in unread]
    try:
        logs = read_sources(own_files, partial(_read_source, sought=sought), place, settings)
        if asked and tracks.parts and not sought.mixed and not any(_is_sure(part) for _, part in logs.parts):
            logs = read_sources(sources, partial(_read_source, sought=Sought(mixed=True)), place, settings)
    except InputError:
        if unasked:  # a side file must not stop a study of tracks
            return None
        raise
    if unasked and not beside.covers(logs.parts, tracks.parts):
        return None
    if not logs.parts:
        reasons = [reason for _, reason in logs.others if is_telling(reason, settings)]
        if reasons or (asked and logs.others):
            raise InputError(str(_likeliest(reasons or [reason for _, reason in logs.others])))
        return None
    _refuse_missing(logs, tracks)
    if tracks.parts and not settings.asks_for_log:
        logs.parts[0][1].warnings.append(
            f"{logs.parts[0][1].place} is read as a log of behaviour, and the positions, which come more "
            "slowly, say only who is near. input.read_as: log confirms that, and tracks undoes it."
        )
    return _without_strays(logs, tracks, sources)


def wants_only_tracks(settings: InputSettings) -> bool:
    """Whether a study in which no positions are found is to be refused, though it may hold a log."""
    return bool(settings.read_as == "tracks" or settings.columns.x or settings.columns.lon)


def is_telling(reason: NotTracks, settings: InputSettings) -> bool:
    """Whether the reason why a table is no log says more than the reason why it is no tracks."""
    return settings.asks_for_log or isinstance(reason, UnclearLog)


def _is_sure(part: Part) -> bool:
    return isinstance(part, LogPart) and part.sure


def _likeliest(reasons: Sequence[NotTracks]) -> NotTracks:
    """The reason of the table that is most like a log."""
    return min(
        reasons, key=lambda reason: (not isinstance(reason, UnclearLog), isinstance(reason, OnlyTracks))
    )


def _refuse_missing(logs: Opened, tracks: Opened) -> None:
    """A column that the user names must be in every log, or else in all the tracks beside them."""
    for lack in logs.missing:
        if not tracks.parts or any(other.role == lack.role for other in tracks.missing):
            raise lack


def _without_strays(logs: Opened, tracks: Opened, sources: Sequence[Source]) -> Opened:
    """Beside files that are surely logs, a table that only might be one is more likely the weather."""
    placed = {name for name, _ in tracks.parts}
    doubted = {source.name: reason for source, reason in tracks.others}
    headers = {part.header for _, part in logs.parts}
    others = [(source, reason) for source, reason in logs.others if source.name not in placed]
    # A file that holds positions but was refused as tracks keeps that reason.
    others = [(s, doubted.get(s.name, why) if isinstance(why, OnlyTracks) else why) for s, why in others]
    sure = [(name, part) for name, part in logs.parts if _is_sure(part)]
    if not sure or len(headers) == 1:
        return replace(logs, others=others)
    by_name = {source.name: source for source in sources}
    for name, part in logs.parts:
        if not _is_sure(part):
            reason = (
                f"{part.place}: it is unlike {sure[0][0]}, and may be no log. If it is one, make it a study "
                "of its own; if not, list it under input.ignore."
            )
            others.append((by_name[name], MaybeTracks(reason)))
    return replace(logs, parts=sure, others=others)


def _read_source(source: Source, settings: InputSettings, sought: Sought) -> list[Part]:
    """The log in one file: a part for each sheet of a workbook, else one."""
    read = partial(read_log_table, stem=source.name.stem, settings=settings, sought=sought)
    with damage_explained(source.place):
        start = source.start(8)
        with damage_explained(source.place, structure=True):
            if boris_project.is_project(source):
                return [read(boris_project.project_sheet(source))]
            if start.startswith(b"PAR1"):
                return [read(parquet_sheet(source))]
            if start.startswith(b"PK\x03\x04") and "xl/workbook.xml" in source.members():
                return _read_workbook(source, settings, sought)
        if start.startswith((b"PK\x03\x04", *_OTHER_BINARIES)):
            raise OnlyTracks(f"{source.place}: tracks, and no log of behaviour.")

        def score(head: list[list[str]]) -> int:
            return 9 if dam.first_reading(head) is not None else find_log_header(head, settings)[1]

        return [read(text_sheet(source, settings.encoding, score))]


def _read_workbook(source: Source, settings: InputSettings, sought: Sought) -> list[Part]:
    parts: list[Part] = []
    reasons: list[NotTracks] = []
    with closing(workbook_sheets(source, settings.sheet)) as sheets:
        for sheet in sheets:
            try:
                parts.append(read_log_table(sheet, source.name.stem, settings, sought))
            except NotTracks as reason:
                reasons.append(reason.with_traceback(None))
    if not parts:
        raise _likeliest(reasons)
    parts[0].warnings += [
        str(reason).replace(": ", " was passed over: ", 1)
        for reason in reasons
        if not isinstance(reason, OnlyTracks)
    ]
    if len(parts) == 1:
        parts[0].sheet = None  # the file, not the sheet, then names the animal
    return parts
