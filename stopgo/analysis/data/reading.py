"""From files or a data frame to clean positions, or bouts, on a common clock."""

from pathlib import Path

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.results import Study
from stopgo.analysis.results.quality import Quality
from stopgo.files import file_hash
from stopgo.readers.files import study_files


def read(study: Study) -> tuple[pd.DataFrame, Quality, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Read and clean the tracks or the log, onto a common clock."""
    from stopgo.cleaning import clean_fixes
    from stopgo.readers import read_study

    clean = clean_fixes(read_study(study.source, study.settings.input), study.settings.cleaning)
    quality = stored.load(Quality, clean.quality | {"inputs": input_hashes(study)})
    return clean.table, quality, clean.log, clean.seen, clean.points


def input_hashes(study: Study) -> dict[str, str]:
    """Of each file of tracks as it is now, or of the data frame."""
    if not isinstance(study.source, Path):
        from stopgo.readers.frames import frame_hash

        return {"the data frame": frame_hash(study.source)}
    root = study.source if study.source.is_dir() else study.source.parent
    paths = study_files(study.source, study.settings.input.ignore)
    return {path.relative_to(root).as_posix(): file_hash(path) for path in paths}
