"""`stopgo init`: a commented study.yaml, from what the folder holds."""

import argparse
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stopgo.cleaning import clean_fixes
from stopgo.cleaning.account import describe_group, describe_input, describe_log, printable
from stopgo.cleaning.settings import CleaningSettings
from stopgo.errors import InputError
from stopgo.files import write_text
from stopgo.readers import read_study
from stopgo.readers.files import study_files
from stopgo.readers.settings import InputSettings
from stopgo.schema import Section
from stopgo.settings import EventSettings

# Tried in turn so as to learn what else is missing. They are never written as answers.
_STAND_INS = {"frame_rate": 1, "scale": 1, "date_order": "dmy"}
_EXAMPLES = {
    "columns": "{id: Animal, time: Stamp, x: East, y: North, state: Activity}",
    "ignore": '[weather.csv, "old_*"]',
    "group_per_file": "true",
    "sheet": "Tracks",
    "encoding": "cp1250",
    "decimal": '","',
    "frame_rate": "25",
    "time_unit": "ms",
    "time_format": '"%d%m%y %H%M%S"',
    "date_order": "dmy",
    "time_zone": "Europe/Paris",
    "repeated_hour": "first",
    "unit": "cm",
    "scale": "0.01",
    "control_points": "\n  - {pixel: [310, 220], ground: [0, 80]}\n  - {pixel: [1620, 205], ground: [80, 80]}"
    "\n  - {pixel: [1890, 1010], ground: [80, 0]}\n  - {pixel: [45, 1040], ground: [0, 0]}",
    "crs": "EPSG:32733",
    "body_part": "back",
    "min_likelihood": "0.6",
    "walking": "[walk, trot]",
    "stopped": "[graze, stand]",
    "unknown": "[out of sight]",
    "read_as": "log",
    "rows": "changes",
    "wide": "animals",
    "duration_unit": "min",
    "between_bouts": "out",
    "watched_together": "true",
    "active_above": "2",
    "cues": "[alarm call]",
    "events_only": '["n8-*"]',
    "leave_out": "{n8-7: high wind}",
    "leave_out_animals": "{ewe4: lame}",
    "simulated": "true",
    "start": "1800",
    "end": "3600",
    "interval": "1",
    "max_gap": "5",
    "max_speed": "10",
    "stitch": "false",
    "shift": "{ewe3: -7200}",
    "keep_still": "[ewe3]",
    "undo_swaps": "false",
    "remove_common_motion": "false",
    "silent_at_rest": "true",
    "join": "300",
    "max_silence": "43200",
    "quorum": "0.8",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a folder of track files")


def run(arguments: argparse.Namespace) -> None:
    """Write the file, unless there is one."""
    folder: Path = arguments.folder
    target = folder / "study.yaml"
    if not folder.is_dir():
        raise InputError(f"{folder}: not a folder. Give the folder that holds the track files.")
    if target.exists() or target.is_symlink():
        raise InputError(f"{target} exists, and is left as it is. Edit it, or move it away to start afresh.")
    if not study_files(folder):
        raise InputError(f"{folder}: no track files. Put them in this folder first.")
    needs, quality = _survey(folder)
    write_text(target, "\n".join(_lines(needs, quality)) + "\n")
    advice = "Fill in what it asks for, then run stopgo check." if needs else "No setting is needed."
    print(f"Wrote {target}. {advice}")
    for need in needs:
        print(f"to do: {printable(need)}", file=sys.stderr)


def _survey(folder: Path) -> tuple[list[str], dict[str, Any] | None]:
    """Every refusal that can be foreseen, and the quality report if there is none."""
    needs: list[str] = []
    tried: dict[str, Any] = {}
    while True:
        try:
            quality = clean_fixes(read_study(folder, InputSettings(**tried))).quality
            return needs, None if needs else quality
        except InputError as error:
            key = next((key for key in _STAND_INS if f"input.{key}" in str(error)), None)
            if key not in tried:
                needs.append(str(error).removeprefix(f"{folder}/"))
            if key is None or key in tried:
                return needs, None
            tried[key] = _STAND_INS[key]


def _lines(needs: list[str], quality: dict[str, Any] | None) -> Iterator[str]:
    yield from _comment("Settings of this study. Lines that start with # have no effect: to use a setting,")
    yield from _comment("remove its '# ' and put in your own value. The values shown are only examples.")
    if quality:
        yield ""
        log = quality.get("log")
        found = [*describe_input(quality), *(describe_group(own, log) for own in quality["groups"][:20])]
        found += describe_log(log | {"cut": None}) if log else []
        for line in ["The files are read without any setting, as follows.", *found]:
            yield from _comment(line)
        for warning in quality["warnings"]:
            yield from _comment(f"Warning: {warning}")
    for need in needs:
        yield ""
        yield from _comment(f"TO DO: {need}")
    asked = " ".join([*needs, *(quality["warnings"] if quality else [])])
    for name, section in (
        ("input", InputSettings),
        ("cleaning", CleaningSettings),
        ("events", EventSettings),
    ):
        yield from ("", f"{name}:")
        yield from _section(name, section, asked)


def _section(name: str, section: type[Section], asked: str) -> Iterator[str]:
    keys = [key for key in section.model_fields if key in _EXAMPLES]
    for key in sorted(keys, key=lambda key: f"{name}.{key}" not in asked):
        mark = "SEE ABOVE. " if f"{name}.{key}" in asked else ""
        yield from _comment(f"{mark}{section.model_fields[key].description}", "  ## ")
        yield from (f"  # {line}".rstrip() for line in f"{key}: {_EXAMPLES[key]}".split("\n"))


def _comment(text: str, start: str = "## ") -> list[str]:
    return textwrap.wrap(printable(text), 105, initial_indent=start, subsequent_indent=start)
