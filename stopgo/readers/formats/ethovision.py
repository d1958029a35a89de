"""EthoVision's raw data: a file or sheet for each subject, below lines that describe its trial."""

import re

from stopgo.errors import InputError
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The centre stands for the animal, and subjects were together only in one arena of one trial."""
    third_version = layout.has("sampleno", "time", "x", "y")
    if not third_version and not layout.has("trialtime", "xcenter", "ycenter"):
        return
    about = {row[0].casefold(): row[1] for row in sheet.head if len(row) > 1}
    if third_version and not about.keys() & {"track file", "object", "samples"}:
        return
    _ask_for_unit(layout, sheet.place, settings)
    in_name = re.search(r"Trial\s+\d+", stem)
    trial = about.get("trial name") or (in_name[0] if in_name else "")
    if third_version:
        trial = " ".join(f"{key} {about[key]}" for key in ("trial", "arena") if about.get(key))
    layout.format = "EthoVision"
    layout.film = " ".join(f"{trial} {about.get('arena name', '')}".split()) or None
    layout.rivals.pop("time", None)  # the recording time is the same clock, started later
    if "center" in layout.pairs:
        layout.defaults = {"body_part": "center"}


def _ask_for_unit(layout: Layout, place: str, settings: InputSettings) -> None:
    written = any(layout.headers[column].unit for pair in layout.pairs.values() for column in pair)
    if not (written or settings.unit or settings.scale or settings.control_points):
        raise InputError(
            f"{place}: this export of EthoVision does not give the unit of its positions. In study.yaml, set "
            "input.unit to that of the calibration, usually cm; or input.scale if the arena had none."
        )
