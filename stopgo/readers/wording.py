"""Messages are written for files and their study.yaml. This rewords them for a data frame."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from stopgo.errors import InputError

FRAME = "the data frame"

_REWORDINGS = [
    (r",? or list the file under input\.ignore( if it holds no tracks)?", ""),
    (r"Export the file again, name", "Name"),
    (r" \(to none, if each file is one animal\)", ""),
    (r", input\.columns\.group or input\.group_per_file", " or input.columns.group"),
    (r"its own subfolder", "its own name in a column of groups"),
    (r"In study\.yaml, set", "Set"),
    (r" in study\.yaml", ""),
    (r"study\.yaml (name|give)s", r"the settings \1"),
    (r"study\.yaml", "the settings"),
    (r"\bthe files have\b", "it has"),
    (r"\bthe file (gives|is)\b", rf"{FRAME} \1"),
]


def for_frame(message: str) -> str:
    """The message without advice that only a file can follow."""
    for pattern, words in _REWORDINGS:
        message = re.sub(pattern, words, message)
    return message


@contextmanager
def worded_for(source: str) -> Iterator[None]:
    """If `source` is a data frame, reword a refusal, and show how the setting that it names is given."""
    try:
        yield
    except InputError as error:
        if source == FRAME:
            message = for_frame(str(error))
            error.args = (message + _as_keyword(message),)
        raise


def _as_keyword(message: str) -> str:
    if not (setting := re.search(r"\b(input|cleaning)((?:\.[a-z_]+)+)", message)):
        return ""
    keys = setting[2].split(".")[1:]
    nested = "".join(f'{{"{key}": ' for key in keys) + "..." + "}" * len(keys)
    return f" In stopgo.analyse, {setting[0]} is written {setting[1]}={nested}."
