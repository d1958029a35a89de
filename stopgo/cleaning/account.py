"""The quality report, in lines for people."""

from collections.abc import Iterator, Mapping
from typing import Any

from stopgo.cleaning.labels import FAULT_LABELS


def describe_input(quality: Mapping[str, Any]) -> Iterator[str]:
    """How the files were understood. Files that were read alike are listed together."""
    if quality["simulated"]:
        yield "These tracks are SIMULATED."
    alike: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
    for file in quality["files"]:
        columns = ", ".join(f"{role} = '{name}'" for role, name in file["columns"].items())
        key = (file["format"], *([f"columns: {columns}"] if columns else []), *file["notes"])
        alike.setdefault(key, []).append(file)
    for (kind, *notes), files in alike.items():
        more = f" and {len(files) - 3} more" if len(files) > 3 else ""
        names = ", ".join(file["file"] for file in files[:3])
        yield f"{names}{more}: {kind}, {sum(file['rows'] for file in files):,} rows"
        yield from (f"  {note}" for note in notes)
    if quality["control_residual"] is not None:
        yield f"Control points miss their places by {quality['control_residual']:.2g} m (root mean square)."


def describe_group(group: Mapping[str, Any]) -> str:
    """One line on a group."""
    return (
        f"Group {group['name']}: {_count(len(group['animals']), 'animal')}, {group['fixes']:,} fixes kept, "
        f"a frame every {group['interval']:.5g} s for {group['duration']:,.10g} s, "
        f"{_count(group['bouts'], 'bout')}{', events only' if group['events_only'] else ''}"
    )


def describe_cleaning(quality: Mapping[str, Any]) -> Iterator[str]:
    """Each group, what was done to each of its animals, and what was left out."""
    for group in quality["groups"]:
        yield describe_group(group)
        untouched = []
        for animal in group["faults"]:
            counts = [f"{label}: {animal[key]:,}" for key, label in FAULT_LABELS.items() if animal.get(key)]
            if counts:
                yield f"  {animal['id']}: {'; '.join(counts)}"
            else:
                untouched.append(animal["id"])
        if untouched:
            yield f"  unchanged: {', '.join(untouched)}"
    for entry in quality["left_out"]:
        yield (
            f"Left out of group {entry['group']}: {entry['reason']}"
            if "id" in entry
            else (f"Group {entry['group']} is left out: {entry['reason']}")
        )


def printable(line: str) -> str:
    """One line, without the control characters that a name in a user's file may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in line)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
