"""What a study on disk is called."""

import re
from pathlib import Path


def locate(source: Path) -> Path:
    """The absolute path, in which a link to a study keeps the name that the user gave it."""
    return source.resolve() if source.name in ("", "..") else source.parent.resolve() / source.name


def study_name(source: Path) -> str:
    """What a study's outputs are filed under."""
    source = locate(source)
    name = Path(re.sub(r"\.(gz|bz2|xz)$", "", source.name)).stem if source.is_file() else source.name
    # Snakemake takes <word> in any path for a variable, and has no way to escape it.
    name = re.sub(r"<([a-z][a-z0-9_]*)>", r"‹\1›", name)
    return re.sub("[\0-\x1f\ud800-\udfff]", "_", name) if name.strip(".") else "study"
