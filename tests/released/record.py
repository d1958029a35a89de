"""What a release offers, written down so that later ones can be held to it.

With the release first on PYTHONPATH: `python tests/released/record.py FOLDER`. FOLDER holds `study/`.
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import pkgutil
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import stopgo
from stopgo.cli import COMMANDS
from stopgo.settings import Settings

PACKAGES = ("readers", "cleaning", "tracks", "events", "model", "inference", "synthetic", "report")
PACKAGES += ("analysis", "influence", "influence.herd")
MODULES = ("errors", "settings", "cleaning.settings")
KEPT = ("events", "cascades", "latencies", "rates", "walks", "travel")


def arguments_of(function):
    """Each argument's name, kind, and default where that is a plain value."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    plain = (bool, int, float, str, type(None))
    return [
        [
            each.name,
            each.kind.name,
            "required"
            if each.default is each.empty
            else repr(each.default) * isinstance(each.default, plain),
        ]
        for each in found
    ]


def members_of(cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    own = [name for name in dir(cls) if not name.startswith(("_", "model_"))]
    return sorted({*fields, *own, *getattr(cls, "model_fields", ())})


def described(value):
    if inspect.isclass(value):
        return {"arguments": arguments_of(value), "members": members_of(value)}
    return {"arguments": arguments_of(value)} if inspect.isfunction(value) else {}


def defined_in(module):
    return sorted(
        name
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    )


def names():
    found = {"stopgo": {each: described(getattr(stopgo, each)) for each in stopgo.__all__}}
    for name in (*PACKAGES, *MODULES):
        module = importlib.import_module(f"stopgo.{name}")
        public = module.__all__ if name in PACKAGES else defined_in(module)
        found[module.__name__] = {each: described(getattr(module, each)) for each in public}
    for entry in pkgutil.walk_packages(stopgo.__path__, "stopgo."):  # a module keeps its name if it moves
        found.setdefault(entry.name, {})
    return {name: own for name, own in found.items() if not name.endswith("__main__")}


def flags():
    found = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"stopgo.cli.{command}").add_arguments(parser)
        found[command] = {
            (action.option_strings or [action.dest])[-1]: {
                "default": repr(action.default),
                "choices": list(action.choices or ()),
                "required": action.required,
            }
            for action in parser._actions
        }
    return found


def surface():
    return {"names": names(), "flags": flags(), "settings": Settings().model_dump(mode="json")}


def layout(out):
    """Every documented file of a run on `study`, with its columns if it is a table."""
    found = {}
    for path in sorted([*(out / "data/processed/study").iterdir(), *(out / "results/study").rglob("*")]):
        if path.is_file() and path.parent.name != "steps":
            read = {".csv": pd.read_csv, ".parquet": pd.read_parquet}.get(path.suffix)
            found[path.relative_to(out).as_posix()] = list(read(path).columns) if read else []
    return found


def run(study, out):
    command = [sys.executable, "-P", "-m", "stopgo", "run", str(study), "--out", str(out)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def without_film(step):
    """Less all but two frames of the herds that the page plays, which are most of the file."""
    twins = step["fitted"]["twins"]
    twins |= {name: [values[:2] for values in twins[name]] for name in ("real", "simulated")}
    return step


def main(folder):
    def write(name, values):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
        (folder / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

    for name, values in surface().items():
        write(f"{name}.json", values)
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        run(folder / "study", out)
        write("layout.json", layout(out))
        for table in KEPT:
            shutil.copy(out / f"data/processed/study/{table}.csv", folder)
        for result in ("summary.json", "parameters.yaml", "herd.yaml", "pairs.csv"):
            shutil.copy(out / "results/study" / result, folder)
        step = json.loads((out / "results/study/steps/influence.json").read_text("utf-8"))
        write("influence.json", without_film(step))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
