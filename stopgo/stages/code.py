"""Which code each kind of job runs. A change to any other leaves its results standing."""

from pathlib import Path

import stopgo

_EVERY_JOB = "*.py stages/*.py chain/*.py analysis/*.py analysis/results/*.py"
_STATES = "analysis/data/*.py record/*.py tracks/*.py events/*.py observation/*.py"
_PAPER = f"{_STATES} analysis/paper/*.py inference/**/*.py model/*.py"
_PROMPTING = f"{_STATES} analysis/prompting/*.py influence/**/*.py synthetic/*.py report/table.py"
_WORDS = f"{_PAPER} {_PROMPTING} narration/*.py"
CODE = {
    "reading": "analysis/data/reading.py analysis/data/covariates.py readers/**/*.py cleaning/**/*.py",
    "states": _STATES,
    "paper": _PAPER,
    "prompting": _PROMPTING,
    "words": _WORDS,
    "pages": f"{_WORDS} report/**/* paper/*.py cleaning/*.py",
    "theory": "model/*.py paper/**/*",
}


def code_files(job: str) -> list[Path]:
    """In a fixed order."""
    root, patterns = Path(stopgo.__file__).parent, f"{'*.py' if job == 'theory' else _EVERY_JOB} {CODE[job]}"
    paths = {path for pattern in patterns.split() for path in root.glob(pattern)}
    return sorted(
        path for path in paths if path.is_file() and "__pycache__" not in path.relative_to(root).parts
    )
