"""Optional packages, imported on use."""

from __future__ import annotations

import importlib
from types import ModuleType


def import_extra(module: str, purpose: str, remedy: str) -> ModuleType:
    """Import an optional package, or say what needs it and how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"{purpose} needs the {package} package: {remedy}") from error
