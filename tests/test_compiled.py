"""Compiled loops work where nothing can be cached, as in a cluster's container."""

import subprocess
import sys

_NOWHERE_TO_WRITE = """
import importlib, pkgutil
from numba.core import caching

def refuse(self):
    raise PermissionError

caching._CacheLocator.ensure_cache_path = refuse
import stopgo
for entry in pkgutil.walk_packages(stopgo.__path__, "stopgo."):
    if not entry.name.endswith("__main__"):
        importlib.import_module(entry.name)

import numpy as np
from stopgo.tracks.path import _thin
assert _thin.stats.cache_path is None
print(_thin(np.arange(10.0).reshape(5, 2), np.array([[0, 5]]), 5.0)[0].tolist())
"""


def test_every_module_imports_and_a_loop_runs_with_no_cache():
    command = [sys.executable, "-c", _NOWHERE_TO_WRITE]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout == "[0, 2, 4]\n", done.stderr
