"""One job's view of a study: its settings, and its results in their files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.results import PARTS, Study
from stopgo.files import read_json, replacing, write_json
from stopgo.settings import Settings
from stopgo.stages.layout import FILES

_TEXT = ("group", "id", "initiator", "name", "event", "kind", "outcome", "behaviour")
_FLAGS = ("clean", "censored")


@dataclass(frozen=True)
class Job(Study):
    """`source` is the user's file or folder of tracks, if the stage needs it.

    `part` numbers a job among its like, and `shares` is the number of jobs that share the study's groups.
    """

    name: str
    settings: Settings
    source: Path = Path()
    threads: int = 1
    part: int = 0
    shares: int = 1
    _loaded: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def path(self, name: str, part: int | None = None) -> Path:
        """Where the file `name` of this study lives."""
        return Path(FILES[name].format(study=self.name, part=self.part if part is None else part))

    def fetch(self, name: str) -> Any:
        if name not in self._loaded:
            path = self.path(name)
            self._loaded[name] = PARTS[name].load(read_json(path)) if path.suffix == ".json" else _table(path)
        return self._loaded[name]

    def save(self, **parts: Any) -> None:
        """Write each table or result to its file, whole or not at all."""
        for name, value in parts.items():
            self._loaded.pop(name, None)
            path = self.path(name)
            if path.suffix == ".json":
                # The summary is for scripts, to which a table is a list of rows even if there are none.
                write_json(path, value if name == "summary" else stored.dump(value))
                continue
            with replacing(path) as partial:
                if path.suffix == ".parquet":
                    value.to_parquet(partial, index=False)
                else:
                    value.to_csv(partial, index=False, lineterminator="\n")


def _table(path: Path) -> pd.DataFrame:
    """With names still text, and numbers exact."""
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    types = dict.fromkeys(_TEXT, "str") | dict.fromkeys(_FLAGS, "bool")
    return pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])
