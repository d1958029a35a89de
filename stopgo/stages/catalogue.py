"""The studies of a run and their settings, as the Snakefile needs them. Imports nothing heavy."""

import hashlib
import json
import math
import os
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import stopgo
from stopgo.analysis.names import study_name
from stopgo.errors import InputError, StopgoError
from stopgo.files import file_hash, read_yaml
from stopgo.readers.files import study_files
from stopgo.schema import validate
from stopgo.settings import Settings, load_settings, merge_settings
from stopgo.stages.code import code_files
from stopgo.stages.layout import FILES

_PACKED = {".gz", ".bz2", ".xz", ".zip", ".parquet", ".xlsx", ".npz"}


class Config(Settings):
    """`config.yaml`: the studies to analyse, and the settings that they share."""

    studies: list[str] = []  # noqa: RUF012


@dataclass(frozen=True)
class Listed:
    """A study that cannot be loaded has a `fault`. A job reports that, and the other studies go on."""

    source: Path
    settings: Settings
    files: tuple[Path, ...] = ()
    fault: str | None = None

    @property
    def parameters_file(self) -> Path | None:
        """The user's own parameters, if the settings call for them."""
        return self.settings.simulation.file_in(self.source)

    @cached_property
    def megabytes(self) -> float:
        """Roughly the size of the tracks as plain text."""
        return sum(p.stat().st_size * (4 if p.suffix.lower() in _PACKED else 1) for p in self.files) / 1e6

    @property
    def shares(self) -> int:
        """Among how many jobs the groups are shared."""
        return max(1, math.ceil(self.megabytes / _megabytes_per_job()))

    def job(self, *keys: str) -> str:
        """JSON of the named sections, or `section.key`s: all that a job is told, and all that reruns it."""
        wanted: dict[str, Any] = {}
        for section, _, key in (name.partition(".") for name in keys):
            wanted[section] = {*wanted.get(section, ()), key} if key else True
        return json.dumps(self.settings.model_dump(mode="json", include=wanted), sort_keys=True)

    def fingerprint(self) -> str:
        """Of the files' names and contents. Snakemake goes by dates, and misses a swap for an older file."""
        return _digest(os.fsencode(p.relative_to(self.source)) + file_hash(p).encode() for p in self.files)


def load_config(config_files: Iterable[str | Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Each layer over the one before. The files are read again here, since Snakemake reads `010` as 8."""
    values: dict[str, Any] = {}
    names = [str(path) for path in config_files]
    for layer in [*map(read_yaml, names), overrides]:
        values = merge_settings(values, layer)
    checked = validate(Config, values, ", ".join(names + ["--config"] * bool(overrides)))
    return values | {"studies": checked.studies, "seed": checked.seed}


def load_studies(config: Mapping[str, Any], folder: Path = Path()) -> dict[str, Listed]:
    """The listed studies by name, for a run whose working directory is `folder`."""
    shared = {key: value for key, value in config.items() if key != "studies"}
    sources: dict[str, Path] = {}
    for entry in config["studies"]:
        source = folder / (entry if "/" in entry or entry in (".", "..") else f"data/raw/{entry}")
        name = study_name(source)
        if name in sources:
            raise InputError(
                f"{sources[name]} and {source} would both be filed under '{name}'. "
                "Rename one, or run them in separate folders."
            )
        sources[name] = source
    _keep_outputs_apart(sources, folder)
    _megabytes_per_job()  # so that a wrong value is refused here, and not inside a rule
    return {name: _load_study(name, source, shared, folder) for name, source in sources.items()}


def _megabytes_per_job() -> float:
    given = os.environ.get("STOPGO_MEGABYTES_PER_JOB", "250")
    if not re.fullmatch(r"\d+(\.\d+)?", given) or not float(given):
        raise InputError(f"STOPGO_MEGABYTES_PER_JOB is '{given}': give a number above 0, or unset it.")
    return float(given)


def _keep_outputs_apart(sources: Mapping[str, Path], folder: Path) -> None:
    written = [
        (folder / parent / name).resolve()
        for name in sources
        for parent in ("data/processed", "results", "logs")
    ]
    for source in sources.values():
        raw = source.resolve()
        for output in written:
            if output.is_relative_to(raw) or raw.is_relative_to(output):
                raise InputError(
                    f"The study {source} overlaps {output}, where results are written, so results and tracks "
                    "would mix. Give --out a folder outside the study, or move the study."
                )


def _load_study(name: str, source: Path, shared: Mapping[str, Any], folder: Path) -> Listed:
    try:
        settings = load_settings(source, shared)
        study = Listed(source, settings, tuple(study_files(source, settings.input.ignore)))
        for path in study.files:
            if not path.is_file():
                raise InputError(f"{path}: not a file, or a link that leads nowhere. Mend or remove it.")
            if not os.access(path, os.R_OK):
                raise InputError(f"{path}: you have no permission to read it.")
        if settings.influence.rule or settings.influence.terms:
            from stopgo.influence.stated import check_model

            check_model(settings.influence)
        _check_owner(name, source, folder)
        if study.parameters_file:
            from stopgo.model.parameters import read_parameters

            read_parameters(study.parameters_file)
    except (StopgoError, OSError) as error:
        return Listed(source, Settings(), fault=str(error))
    return study


def _check_owner(name: str, source: Path, folder: Path) -> None:
    """A study that has moved keeps its name; another study of the same name may not take it."""
    record = folder / FILES["source"].format(study=name)
    if record.is_file():
        owner = folder / json.loads(record.read_text(encoding="utf-8"))
        if owner.exists() and not owner.samefile(source):
            raise InputError(
                f"{source}: the results under '{name}' belong to another study, {owner}. "
                f"Use another --out, rename one study, or delete {record.parent} to replace them."
            )


def python_command(folder: Path) -> list[str]:
    """Python for jobs in `folder`, where a user's own random.py, say, must not be imported."""
    checkout = Path(stopgo.__file__).resolve().parents[1] == folder.resolve()
    return [sys.executable] if checkout else [sys.executable, "-P"]


@cache
def code_hash(job: str) -> str:
    """Of the code that a kind of job runs, since Snakemake does not see imported code change."""
    return _digest(path.read_bytes() for path in code_files(job))


def _digest(pieces: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(pieces)).hexdigest()[:16]
