"""The quality report, in lines for people."""

from collections.abc import Iterator, Mapping
from typing import Any

from stopgo.cleaning.labels import FAULT_LABELS, LOG_FAULT_LABELS
from stopgo.cleaning.words import span

_BAR = 30  # characters


def describe_input(quality: Mapping[str, Any]) -> Iterator[str]:
    """How the files were understood. Files that were read alike are listed together."""
    if quality["simulated"]:
        yield "This log is SIMULATED." if quality.get("log") else "These tracks are SIMULATED."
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


def describe_group(group: Mapping[str, Any], log: Mapping[str, Any] | None = None) -> str:
    """One line on a group, of tracks or of this `log`."""
    if log:
        timing = "a scan every" if group["name"] in log["scanned"] else "timed to"
        return (
            f"Group {group['name']}: {_count(len(group['animals']), 'animal')}, "
            f"{_count(group['fixes'], 'row')} kept, {timing} {group['interval']:.5g} s, "
            f"over {span(group['duration'])}, {_count(group['bouts'], 'bout')}"
        )
    return (
        f"Group {group['name']}: {_count(len(group['animals']), 'animal')}, {group['fixes']:,} fixes kept, "
        f"a frame every {group['interval']:.5g} s for {group['duration']:,.10g} s, "
        f"{_count(group['bouts'], 'bout')}{', events only' if group['events_only'] else ''}"
    )


def describe_cleaning(quality: Mapping[str, Any]) -> Iterator[str]:
    """Each group, what was done to each of its animals, and what was left out."""
    log = quality.get("log")
    for group in quality["groups"]:
        yield describe_group(group, log)
        yield from _faults(group, LOG_FAULT_LABELS if log else FAULT_LABELS)
    for group in log["position_groups"] if log else []:
        yield (
            f"Positions in group {group['name']}, for who is near: "
            f"{_count(len(group['animals']), 'animal')}, every {group['interval']:.5g} s"
        )
        yield from _faults(group, FAULT_LABELS)
    for entry in quality["left_out"]:
        yield (
            f"Left out of group {entry['group']}: {entry['reason']}"
            if "id" in entry
            else (f"Group {entry['group']} is left out: {entry['reason']}")
        )


def _faults(group: Mapping[str, Any], labels: Mapping[str, str]) -> Iterator[str]:
    untouched = []
    for animal in group["faults"]:
        if counts := [f"{label}: {animal[key]:,}" for key, label in labels.items() if animal.get(key)]:
            yield f"  {animal['id']}: {'; '.join(counts)}"
        else:
            untouched.append(animal["id"])
    if untouched:
        yield f"  unchanged: {', '.join(untouched)}"


def describe_log(log: Mapping[str, Any]) -> Iterator[str]:
    """Each behaviour, the point events, and how the log was understood."""
    yield "Behaviours:"
    for own in log["behaviours"]:
        yield (
            f"  {own['name']}: {_count(own['bouts'], 'bout')}, with a median of {span(own['median'])}, "
            f"{own['share']:.1%} of the time seen"
        )
    if log["points"]:
        yield f"Point events: {', '.join(f'{kind} ({count:,})' for kind, count in log['points'].items())}"
    yield from log["notes"]
    if log["cut"]:
        yield from _histogram(log["cut"])


def _histogram(cut: Mapping[str, Any]) -> Iterator[str]:
    """The counts on either side of the cut, as bars."""
    most, total = max(*cut["scans"], 1), max(sum(cut["scans"]), 1)
    shown = [row for row in zip(cut["edges"], cut["scans"], strict=False) if row[1] >= total / 1000]
    for edge, scans in shown:
        side = "active" if edge > cut["above"] else ""
        bar = "#" * round(_BAR * scans / most)
        yield f"  from {edge:<7.4g}{scans / total:6.1%} {bar:<{_BAR}} {side}".rstrip()


def printable(line: str) -> str:
    """One line, without the control characters that a name in a user's file may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in line)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
