"""Public names that load on first use, so that a short job imports only the libraries that it needs."""

import importlib
from collections.abc import Callable
from typing import Any


def exports(package: str, **modules: list[str]) -> tuple[list[str], Callable[[str], Any]]:
    """A package's `__all__` and `__getattr__`, from the names that each of its modules provides.

    A module that has been declared as `moved` is found by its old name.
    """
    home = {name: module for module, names in modules.items() for name in names}

    def load(name: str) -> Any:
        if name not in home:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{home[name]}"), name)

    return sorted(home), load
