"""Finds what the files of a package declare, so that adding a file is enough."""

import importlib
import pkgutil
from typing import Any


def declared_in(catalogue: str, name: str) -> list[Any]:
    """The value of `name` in each module beside the module `catalogue` that has one."""
    package = importlib.import_module(catalogue.rpartition(".")[0])
    names = (found.name for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}."))
    modules = (importlib.import_module(module) for module in names if module != catalogue)
    return [getattr(module, name) for module in modules if hasattr(module, name)]
