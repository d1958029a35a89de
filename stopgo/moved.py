"""Modules that have moved, still importable by the names under which they were released."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_HOMES: dict[str, str] = {}


class _Forwarder:
    """The import system's last resort: an old name gives the very module that now holds the code."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _HOMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_HOMES[module.__name__])


def moved(package: str, folder: str, *modules: str, **renamed: str) -> None:
    """Declare that these modules of `package` now lie in the package `folder`, some under new names."""
    names = {name: name for name in modules} | renamed
    _HOMES.update({f"{package}.{old}": f"{folder}.{new}" for old, new in names.items()})


sys.meta_path.append(_Forwarder())
