"""What is known beside the tracks: of each animal, of each pair, and of what happened."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from stopgo.analysis.results import Study
from stopgo.analysis.results.quality import Quality
from stopgo.errors import InputError
from stopgo.settings import GivenTable

if TYPE_CHECKING:
    from stopgo.readers.side.roster import Roster
    from stopgo.readers.side.table import FrameText


def gather_covariates(study: Study) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Read the covariates, ties and cues, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates
    from stopgo.readers.cues import no_cues, point_cues, read_cues
    from stopgo.readers.ties import no_ties, read_ties
    from stopgo.readers.wording import FRAME, worded_for

    own, settings = study.settings.influence, study.settings.input
    covariates, ties, cues = no_covariates(), no_ties(), no_cues()
    roster = cache(lambda: _roster(study))
    with worded_for("" if isinstance(study.source, Path) else FRAME):
        if own.of_animals:
            table = _side(study, "table")
            covariates = read_covariates(
                study.source, roster(), own.of_animals, settings, table, own.categories
            )
        if table := _side(study, "ties"):
            ties = read_ties(table, roster(), settings, own.categories)
        if table := _side(study, "cues"):
            cues = read_cues(table, roster(), settings)
    if stray := {*own.categories} - {*own.of_animals, *ties["covariate"]}:
        raise InputError(
            f"influence.categories: '{min(stray)}' is no covariate, source or tie. Check its name."
        )
    if settings.cues and study.quality.log:
        cues = pd.concat([cues, point_cues(study.points, settings)], ignore_index=True)
    return covariates, ties, cues


def _roster(study: Study) -> "Roster":
    from stopgo.readers import read_study
    from stopgo.readers.covariates import day_zeros
    from stopgo.readers.side.roster import Roster

    roster = Roster(*_of_log(study.quality)) if study.quality.log else Roster.of(study.fixes)
    roster = replace(roster, shift=study.settings.cleaning.shift)
    zeros = cache(lambda: day_zeros(read_study(study.source, study.settings.input), roster))
    return replace(roster, day_zeros=zeros)


def _of_log(quality: Quality) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A log has no fixes to give its animals and clocks. One with dates counts from its first record."""
    animals = [(group.name, animal) for group in quality.groups for animal in group.animals]
    clocks = {
        group.name: (0, group.duration, group.zero) if group.zero else (None, None, group.zero)
        for group in quality.groups
    }
    return (
        pd.DataFrame(animals, columns=["group", "id"], dtype="str"),
        pd.DataFrame.from_dict(clocks, "index", float, ["first", "last", "zero"]),
    )


def _side(study: Study, key: str) -> "Path | FrameText | None":
    from stopgo.readers.side.table import FrameText

    if isinstance(given := getattr(study.settings.influence, key), GivenTable):
        return FrameText(f"influence.{key}", given.text, given.categories)
    return study.settings.influence.file_in(study.source if isinstance(study.source, Path) else Path(), key)
