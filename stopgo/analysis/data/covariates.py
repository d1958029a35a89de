"""What is known beside the tracks: of each animal, of each pair, and of what happened."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from stopgo.analysis.results import Study
from stopgo.analysis.results.quality import Quality
from stopgo.errors import InputError
from stopgo.settings import GivenTable


def gather_covariates(study: Study) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Read the covariates, ties and cues, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates
    from stopgo.readers.cues import no_cues, point_cues, read_cues
    from stopgo.readers.ties import no_ties, read_ties

    own, settings, covariates = study.settings.influence, study.settings.input, no_covariates()
    roster = _roster(study.quality) if study.quality.log else study.fixes
    if own.of_animals:
        with _side_file(study, "table") as path:
            covariates = read_covariates(study.source, roster, own.of_animals, settings, path, own.categories)
    with _side_file(study, "ties") as path:
        ties = read_ties(path, roster, settings, own.categories) if path else no_ties()
    if stray := {*own.categories} - {*own.of_animals, *ties["covariate"]}:
        raise InputError(
            f"influence.categories: '{min(stray)}' is no covariate, source or tie. Check its name."
        )
    with _side_file(study, "cues") as path:
        cues = read_cues(path, roster, settings) if path else no_cues()
    if settings.cues and study.quality.log:
        cues = pd.concat([cues, point_cues(study.points, settings)], ignore_index=True)
    return covariates, ties, cues


def _roster(quality: Quality) -> pd.DataFrame:
    """What side tables need of the fixes, which a log lacks: each animal, and when its clock reads 0."""
    rows = [(group.name, animal, 0.0, group.zero) for group in quality.groups for animal in group.animals]
    roster = pd.DataFrame(rows, columns=["group", "id", "time", "timestamp"])
    if roster["timestamp"].isna().any():
        return roster.drop(columns="timestamp")
    return roster.assign(timestamp=pd.to_datetime(roster["timestamp"], unit="s", utc=True).dt.round("us"))


@contextmanager
def _side_file(study: Study, key: str) -> Iterator[Path | None]:
    """A data frame goes through a file, so that it meets the very same checks."""
    given = getattr(study.settings.influence, key)
    if not isinstance(given, GivenTable):
        yield study.settings.influence.file_in(
            study.source if isinstance(study.source, Path) else Path(), key
        )
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text(given.text, encoding=study.settings.input.encoding or "utf-8", newline="")
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), f"influence.{key}")) from None
