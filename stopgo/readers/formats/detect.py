"""Which reader a file goes to, judged by its content."""

import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager

import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.fixes import MaybeTracks, NotTracks, Part
from stopgo.readers.formats import axytrek, deeplabcut, gpx, idtracker, nmea, nwb, sleap, trex
from stopgo.readers.formats.sheets import Sheet, parquet_sheet, workbook_sheets
from stopgo.readers.formats.sources import Source
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.logs.boris_project import is_project
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import find_header
from stopgo.readers.tables.table import read_table

_BROKEN_STREAM = (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, pa.ArrowException)
# What the libraries for binary formats raise when the structure is not what its signature promised.
_BROKEN_STRUCTURE = (ValueError, LookupError, TypeError, AttributeError, RuntimeError, SyntaxError)


@contextmanager
def damage_explained(place: str, structure: bool = False) -> Iterator[None]:
    """Turn a library's complaint about a file into a message for its owner."""
    broken = _BROKEN_STREAM + (_BROKEN_STRUCTURE if structure else ())
    try:
        yield
    except InputError:
        raise
    except PermissionError:
        raise InputError(
            f"{place}: no permission to read it. Close it elsewhere, or allow reading."
        ) from None
    except broken as error:
        raise InputError(
            f"{place}: damaged, cut short or not as its format prescribes ({str(error)[:200]}). Copy or "
            "export it again, or list it under input.ignore in study.yaml."
        ) from None


def read_source(source: Source, settings: InputSettings) -> list[Part]:
    """The fixes in one file: a part for each sheet of a workbook, else one."""
    parts = _read_parts(source, settings)
    for part in parts:  # a tracker's file with one animal is still one film
        if part.film is None and part.format.startswith(("DeepLabCut", "SLEAP")):
            stem = source.name.stem
            part.film = deeplabcut.film_of(stem) if part.format == "DeepLabCut" else stem
    return parts


def _read_parts(source: Source, settings: InputSettings) -> list[Part]:
    with damage_explained(source.place):
        start = source.start()
        if is_project(source):
            raise MaybeTracks(f"{source.place}: a BORIS project. To analyse it, set input.read_as to log.")
        with damage_explained(source.place, structure=True):
            if parts := _read_binary(source, start, settings):
                return parts
            if re.match(r"\s*<(?s:.*)<?gpx\b", start.decode(source.marked_encoding() or "utf-8", "ignore")):
                return [gpx.read_gpx(source, settings)]
            if nmea.holds_sentences(source):
                return [nmea.read_nmea(source, settings)]

        def score(head: list[list[str]]) -> int:
            return 9 if deeplabcut.header_rows(head) else find_header(head, settings)[1]

        sheet = axytrek.fixes_sheet(source, settings.encoding) or text_sheet(source, settings.encoding, score)
        return [_read_sheet(sheet, source, settings)]


def _read_binary(source: Source, start: bytes, settings: InputSettings) -> list[Part]:
    if start.startswith(b"PAR1"):
        return [_read_sheet(parquet_sheet(source), source, settings)]
    if start.startswith(b"\x89HDF"):
        return [_read_hdf(source, settings)]
    if start.startswith(b"\x93NUMPY"):
        return [idtracker.read_npy(source, settings)]
    if re.match(rb"\x80[\x02-\x05]", start):
        raise NotTracks(idtracker.PICKLED.format(source.place))
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        members = source.members() if start.startswith(b"PK") else []
        if "xl/workbook.xml" in members:
            return _read_workbook(source, settings)
        if members and all(member.endswith(".npy") for member in members):
            return [trex.read_npz(source, settings)]
        raise InputError(
            f"{source.place}: an old, locked or OpenDocument spreadsheet, or an archive within an archive. "
            "Save it as .xlsx or CSV, or list it under input.ignore in study.yaml."
        )
    return []


def _read_sheet(sheet: Sheet, source: Source, settings: InputSettings) -> Part:
    if deeplabcut.header_rows(sheet.head):
        return deeplabcut.read_sheet(sheet, settings)
    return read_table(sheet, source.name.stem, settings)


def _read_workbook(source: Source, settings: InputSettings) -> list[Part]:
    parts: list[Part] = []
    others: list[tuple[str, NotTracks]] = []
    # A notebook keeps the last error alive, and Windows lets nobody save a workbook that is still open.
    with closing(workbook_sheets(source, settings.sheet)) as sheets:
        for sheet in sheets:
            try:
                parts.append(_read_sheet(sheet, source, settings))
            except NotTracks as reason:
                others.append((sheet.place, reason.with_traceback(None)))
    if not parts and not others:
        raise InputError(f"{source.place}: the workbook is empty. Export it again, or remove it.")
    if not parts:
        raise next((reason for _, reason in others if isinstance(reason, MaybeTracks)), others[0][1])
    parts[0].warnings += [f"{place} has no columns of positions, and was passed over." for place, _ in others]
    if len(parts) == 1:
        parts[0].sheet = None  # the file, not the sheet, then names the animal
    return parts


def _read_hdf(source: Source, settings: InputSettings) -> Part:
    import h5py

    with source.seekable() as stream, h5py.File(stream, "r") as file:
        if "tracks" in file and "node_names" in file:
            return sleap.read_sleap(file, source.place, settings)
        if "nwb_version" in file.attrs:
            return nwb.read_nwb(file, source.place, settings)
        if "tracks_json" in file:
            raise NotTracks(
                f"{source.place}: a SLEAP project. Use its 'Export Analysis HDF5' to get the tracks."
            )
        own = [key for key in file if isinstance(file.get(key, getlink=True), h5py.HardLink)]
        frames = [key for key in own if "pandas_type" in file[key].attrs]
        if len(frames) == 1:
            return deeplabcut.read_hdf(file[frames[0]], source.place, settings)
        if "trajectories" in file:
            return idtracker.read_hdf(file, source.place, settings)
    raise InputError(
        f"{source.place}: an HDF5 file, but not the tracks of DeepLabCut, SLEAP or idtracker.ai. Export the "
        "tracks as CSV, or list the file under input.ignore in study.yaml."
    )
