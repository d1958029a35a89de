"""The generators behind the validation are independent of stopgo, and as they were first written."""

import ast
import importlib
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
import pytest

import benchmarks.generators

CASES = [
    ("herds", "HERDS", {"duration": 120}),
    ("societies", "SOCIETIES", {"duration": 300, "groups": 2}),
    ("barns", "BARNS", {"days": 1, "size": 4}),
]


def test_they_import_nothing_of_stopgo():
    for path in Path(benchmarks.generators.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [own.name for own in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module] if isinstance(node, ast.ImportFrom) else names:
                assert not name.startswith(("stopgo", "benchmarks")) or ".generators." in name


@pytest.mark.parametrize(("name", "kinds", "briefly"), CASES, ids=[case[0] for case in CASES])
def test_they_give_the_tables_of_the_reference(shared, monkeypatch, name, kinds, briefly):
    monkeypatch.syspath_prepend(shared / "reference")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    ours, theirs = map(importlib.import_module, (f"benchmarks.generators.{name}", name))
    assert getattr(ours, kinds).keys() == getattr(theirs, kinds).keys()
    for kind, settings in getattr(ours, kinds).items():
        assert asdict(settings) == asdict(getattr(theirs, kinds)[kind])
        made = [own.make(replace(getattr(own, kinds)[kind], **briefly), 1) for own in (ours, theirs)]
        for one, other in zip(*([own] if name == "herds" else own for own in made), strict=True):
            pd.testing.assert_frame_equal(one, other, check_exact=True)
    if name == "barns":
        pd.testing.assert_frame_equal(ours.scans(made[0][0], 60), theirs.scans(made[1][0], 60))
