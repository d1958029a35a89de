"""What is known beside the tracks: of each animal, of each pair, and of what happened."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from stopgo.analysis.results import Study
from stopgo.errors import InputError
from stopgo.settings import GivenTable


def gather_covariates(study: Study) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Read the covariates, ties and cues, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates
    from stopgo.readers.cues import no_cues, read_cues
    from stopgo.readers.ties import no_ties, read_ties

    own, settings, covariates = study.settings.influence, study.settings.input, no_covariates()
    if own.of_animals:
        with _side_file(study, "table") as path:
            covariates = read_covariates(
                study.source, study.fixes, own.of_animals, settings, path, own.categories
            )
    with _side_file(study, "ties") as path:
        ties = read_ties(path, study.fixes, settings, own.categories) if path else no_ties()
    if stray := {*own.categories} - {*own.of_animals, *ties["covariate"]}:
        raise InputError(
            f"influence.categories: '{min(stray)}' is no covariate, source or tie. Check its name."
        )
    with _side_file(study, "cues") as path:
        return covariates, ties, read_cues(path, study.fixes, settings) if path else no_cues()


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
