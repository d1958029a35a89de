"""What reading found a study to be, which decides how many jobs it has. For tracks, imports nothing heavy."""

from pathlib import Path

from stopgo.errors import InputError
from stopgo.files import read_json
from stopgo.settings import Settings
from stopgo.stages.layout import FILES


def is_log(study: str) -> bool:
    """False too if it has not been read."""
    path = Path(FILES["quality"].format(study=study))
    return path.is_file() and read_json(path).get("log") is not None


def behaviour_count(study: str, settings: Settings) -> int:
    """How many are asked about: none of tracks, and none if the settings name a wrong one."""
    if not is_log(study):
        return 0
    from stopgo.analysis.data.behaviours import behaviours_of
    from stopgo.stages.job import Job

    try:
        return len(behaviours_of(Job(study, settings).quality, settings.influence))
    except InputError:  # which a job then reports, while the other studies go on
        return 0
