"""EthoVision's raw data: a file or sheet for each subject, below lines that describe its trial."""

import re

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The centre stands for the animal, and subjects were together only in one arena of one trial."""
    if not layout.has("trialtime", "xcenter", "ycenter"):
        return
    about = {row[0].casefold(): row[1] for row in sheet.head if len(row) > 1}
    in_name = re.search(r"Trial\s+\d+", stem)
    trial = about.get("trial name") or (in_name[0] if in_name else "")
    layout.format = "EthoVision"
    layout.film = " ".join(f"{trial} {about.get('arena name', '')}".split()) or None
    layout.rivals.pop("time", None)  # the recording time is the same clock, started later
    if "center" in layout.pairs:
        layout.defaults = {"body_part": "center"}
