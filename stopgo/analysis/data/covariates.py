"""What is known of each animal beside its track."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from stopgo.analysis.results import Study
from stopgo.errors import InputError
from stopgo.settings import GivenTable


def gather_covariates(study: Study) -> pd.DataFrame:
    """Read the covariates, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates

    own, source = study.settings.influence, study.source
    if not own.covariates:
        return no_covariates()
    read = partial(read_covariates, source, study.fixes, own.covariates, study.settings.input)
    if not isinstance(own.table, GivenTable):
        return read(own.file_in(source if isinstance(source, Path) else Path()), own.categories)
    # Through a file, so that a data frame meets the very same checks.
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text(own.table.text, encoding=study.settings.input.encoding or "utf-8", newline="")
        try:
            return read(path, own.categories)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "influence.table")) from None
