import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["STOPGO_QUIET"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Other people's tracks and reference values, which are kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder


# These take longest, so they begin first, and no worker is left alone with one at the end.
_SLOWEST = ("released", "report", "workflow", "test_docs.py", "herd", "influence")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes a whole file; and all tests of the report, which share one long analysis."""

    def place(item):
        return item.path.relative_to(Path(__file__).parent).parts[0]

    for item in items:
        name = "report" if place(item) == "report" else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(name))
    items.sort(key=lambda item: (*_SLOWEST, place(item)).index(place(item)))
