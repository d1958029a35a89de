"""Which files of a study are tracks. Light enough for a Snakefile to import."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePath, PurePosixPath

from stopgo.errors import InputError

# What sits beside tracks in a real folder. Any other file is opened, so none is lost in silence.
_OTHER_SUFFIX = re.compile(
    r"\.(ya?ml|toml|json|ini|cfg|settings|md|rst|pdf|docx?|odt|rtf|pptx?|html?|bib|png|jpe?g|gif|tiff?|bmp"
    r"|svg|mp4|avi|mov|mkv|mts|pv|results|py|r|rmd|rproj|m|ipynb|sh|bak|tmp|lnk|url|webloc)"
)
_OTHER_STEMS = frozenset({"readme", "license", "licence", "citation", "notes", "thumbs"})
# What Windows and macOS leave in folders and on memory cards.
_SYSTEM_NAMES = frozenset({"$recycle.bin", "system volume information", "icon\r"})


def study_files(path: str | Path, ignore: Sequence[str] = ()) -> list[Path]:
    """Every file that the reader opens, sorted: not settings, documents, films, hidden or lock files.

    `ignore` holds patterns for names or for paths within the study, as in `input.ignore`.
    """
    path = Path(path)
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise InputError(f"{path}: no such file or folder. Give the folder that holds the track files.")
    return sorted(_walk(path, path, ignore, {path.resolve()}), key=lambda file: name_within(path, file).parts)


def name_within(study: PurePath, file: PurePath) -> PurePosixPath:
    """A file's path within the study folder, spelt and sorted alike on every system."""
    return PurePosixPath(composed(file.relative_to(study).as_posix()))


def has_folder(study: Path, name: str) -> bool:
    """Whether the study has this subfolder in this letter case, which Windows and macOS do not mind."""
    folders = [study]
    for step in name.split("/"):
        entries = (entry for folder in folders for entry in _entries(folder))
        folders = [entry for entry in entries if composed(entry.name) == step and entry.is_dir()]
    return bool(folders)


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether `name` is one of `patterns`, or fits one in which `*` stands for any text."""
    name = composed(name)
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in map(composed, patterns))


def composed(name: str) -> str:
    """One spelling of accented letters, which macOS stores in two pieces."""
    return unicodedata.normalize("NFC", name)


def is_passed_over(relative: PurePath, ignore: Sequence[str], *, folder: bool = False) -> bool:
    """Whether an entry, given by its path within the study, is left unopened."""
    name = relative.name
    patterns = [pattern.replace("\\", "/").rstrip("/") for pattern in ignore]
    if name.startswith((".", "~$", "__MACOSX")) or name.endswith("~") or name.lower() in _SYSTEM_NAMES:
        return True
    if matches(name, patterns) or matches(relative.as_posix(), patterns):
        return True
    document = relative.stem.lower() in _OTHER_STEMS or _OTHER_SUFFIX.fullmatch(relative.suffix.lower())
    return bool(document) and not folder


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except PermissionError:
        raise InputError(
            f"{folder}: no permission to open this folder. Allow reading, or copy the tracks elsewhere."
        ) from None


def _walk(folder: Path, root: Path, ignore: Sequence[str], above: set[Path]) -> Iterator[Path]:
    for entry in _entries(folder):
        if is_passed_over(entry.relative_to(root), ignore, folder=entry.is_dir()):
            continue
        if not entry.is_dir():
            yield entry
        elif entry.resolve() not in above:  # a link back to a parent would never end
            yield from _walk(entry, root, ignore, above | {entry.resolve()})
