"""What is known of each animal beside its track."""

from pathlib import Path

import pandas as pd

from stopgo.analysis.results import Study


def gather_covariates(study: Study) -> pd.DataFrame:
    """Read the covariates, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates

    own, source = study.settings.influence, study.source
    if not own.covariates:
        return no_covariates()
    table = own.file_in(source if isinstance(source, Path) else Path())
    return read_covariates(source, study.fixes, own.covariates, study.settings.input, table, own.categories)
