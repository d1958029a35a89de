"""The answers in a few lines of text. Imports nothing heavy."""

import textwrap
from collections.abc import Iterable

from stopgo.analysis.outcome import Answer, Caution
from stopgo.cleaning.account import printable

_WIDTH = 100


def brief(study: str, simulated: bool, answers: Iterable[Answer], cautions: Iterable[Caution]) -> str:
    """The first screen of the report."""
    paragraphs = [f"{answer.question} {answer.headline} {answer.detail}" for answer in answers]
    paragraphs += [f"Careful: {caution.text}" for caution in cautions]
    lines = (
        textwrap.fill(
            " ".join(printable(text).split()), _WIDTH, initial_indent="  ", subsequent_indent=" " * 6
        )
        for text in paragraphs
    )
    return "\n".join([printable(study) + " (SIMULATED tracks, not field data)" * simulated, *lines])
