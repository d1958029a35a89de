"""Bytes of a study's files, seen through compression and zip archives."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.files import composed, is_passed_over
from stopgo.readers.limits import check_bytes

_CODECS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_NAME_IS_UTF8 = 0x800  # a flag of a zip archive's member
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass(frozen=True)
class Source:
    """One file, or one member of an archive. `name` is its path within the study."""

    place: str
    name: PurePosixPath
    size: int
    open: Callable[[], Any]
    packed: bool = False

    def start(self, count: int = 4096) -> bytes:
        """The first bytes."""
        with self.open() as stream:
            return stream.read(count)

    def seekable(self) -> IO[bytes]:
        """A stream for the formats that jump about in their file."""
        if not self.packed:
            return self.open()
        with self.open() as stream:
            return io.BytesIO(stream.read())

    def members(self) -> list[str]:
        """Names within a zip file, which workbooks and NumPy archives also are."""
        with self.seekable() as stream, zipfile.ZipFile(stream) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()), self.place)
            return archive.namelist()

    def marked_encoding(self) -> str | None:
        """The encoding that a byte-order mark gives, or that the zero bytes of UTF-16 give away."""
        start = self.start(256)
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and not min(even, odd):
            return "utf-16-be" if even else "utf-16-le"
        return None


def unpack(file: Path, name: PurePosixPath, ignore: Sequence[str]) -> list[Source]:
    """The sources in `file`: itself, what it holds compressed, or the members of a zip archive."""
    if not file.is_file():
        raise InputError(f"{file}: a broken link, or not a regular file. Remove it from the study.")
    source = _decompressed(Source(file.as_posix(), name, file.stat().st_size, partial(file.open, "rb")))
    if source.packed or source.start(2) != b"PK":
        return [source]
    members = source.members()
    if {"[Content_Types].xml", "mimetype"} & set(members) or all(m.endswith(".npy") for m in members):
        return [source]
    with zipfile.ZipFile(file) as archive:
        entries = [entry for entry in archive.infolist() if not _member_name(entry).endswith("/")]
    sources = []
    for entry in sorted(entries, key=_member_name):
        inner = PurePosixPath(_member_name(entry).lstrip("/"))
        folders = any(is_passed_over(folder, ignore, folder=True) for folder in inner.parents[:-1])
        if not folders and not is_passed_over(inner, ignore):
            opener = partial(_member, file, entry.filename)
            member = Source(
                f"{source.place}/{inner}", name.parent / inner, entry.file_size, opener, packed=True
            )
            sources.append(_decompressed(member))
    return sources


def _member_name(entry: zipfile.ZipInfo) -> str:
    """As it was meant: Windows may write backslashes, and macOS writes UTF-8 without saying so."""
    name = entry.filename
    if not entry.flag_bits & _NAME_IS_UTF8:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return composed(name.replace("\\", "/"))


def _decompressed(source: Source) -> Source:
    check_bytes(source.size, source.place)
    start = source.start(8)
    codec = next((codec for magic, codec in _CODECS.items() if start.startswith(magic)), None)
    if codec is None:
        return source
    opener = partial(_through, source, codec)
    size = 0
    with opener() as stream:  # measured first, so that the limits hold before anything is kept
        while block := stream.read(1 << 22):
            size += len(block)
            check_bytes(size, source.place)
    packing = source.name.suffix.lower() in (".gz", ".bz2", ".xz", ".zst")
    name = source.name.with_suffix("") if packing else source.name
    return replace(source, name=name, size=size, open=opener, packed=True)


@contextmanager
def _through(source: Source, codec: Callable[[Any], Any]) -> Iterator[IO[bytes]]:
    with source.open() as outer, codec(outer) as inner:
        yield inner


@contextmanager
def _member(file: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(file) as archive, archive.open(name) as stream:
        yield stream
