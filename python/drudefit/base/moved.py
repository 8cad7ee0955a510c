"""Where released pickles look for classes that have since moved. A pickle names its module."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Any

# The module that a pickle names, its class, and the module that has the class now.
_MOVED = {
    "drudefit.batch": ("FitFailure", "drudefit.studies.batch"),
    "drudefit.search.continuation": ("Cell", "drudefit.studies.continuation"),
    "drudefit.search.scan": ("Scan", "drudefit.studies.scan"),
    "drudefit.uncertainty": ("Uncertainty", "drudefit.assess.uncertainty"),
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> Any:
        moved_class, home = _MOVED[self.__name__]
        if name != moved_class:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(home), name)


def forward_old_modules() -> None:
    """Makes the old names importable. The new modules load only when a pickle asks."""
    for name in _MOVED:
        sys.modules.setdefault(name, _Forwarder(name))
