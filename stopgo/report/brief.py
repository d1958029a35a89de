"""The answers in a few lines of text. Imports nothing heavy."""

import textwrap
from collections.abc import Iterable, Sequence

from stopgo.analysis.outcome import Answer, Caution
from stopgo.cleaning.account import printable
from stopgo.words import not_field_data

_WIDTH = 100


def brief(study: str, simulated: bool, answers: Sequence[Answer], cautions: Iterable[Caution]) -> str:
    """The first screen of the report."""
    paragraphs = [f"{answer.question} {answer.headline} {answer.detail}" for answer in answers]
    paragraphs += [f"Careful: {caution.text}" for caution in cautions]
    lines = (
        textwrap.fill(
            " ".join(printable(text).split()), _WIDTH, initial_indent="  ", subsequent_indent=" " * 6
        )
        for text in paragraphs
    )
    return "\n".join([heading(study, simulated, of_a_log(answers)), *lines])


def heading(study: str, simulated: bool, logged: bool) -> str:
    """The study's name, labelled if it is simulated."""
    return printable(study) + f" ({not_field_data(logged)})" * simulated


def of_a_log(answers: Iterable[Answer]) -> bool:
    """Whether these are the answers on a log: one leads to the section that shows it."""
    return any(answer.section == "log" for answer in answers)
