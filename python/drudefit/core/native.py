"""Picks the build of the C++ core that suits this processor."""

from __future__ import annotations

import importlib
import os
import platform
from typing import TYPE_CHECKING

from ..errors import InputError
from . import _core_baseline

__all__ = ["AVAILABLE", "Damping", "compiled", "instruction_set", "thread_count"]

_VARIABLE = "DRUDEFIT_SIMD"
_LOWEST = "neon" if platform.machine().lower() in ("aarch64", "arm64") else "baseline"
AVAILABLE = (_LOWEST, *_core_baseline.cpu_features())


def _choose() -> str:
    wanted = os.environ.get(_VARIABLE, "").strip().lower() or AVAILABLE[-1]
    if wanted == "baseline":
        return _LOWEST
    if wanted not in AVAILABLE:
        raise InputError(
            f"{_VARIABLE}={wanted} is not available on this processor; "
            f"unset it or choose from {', '.join(AVAILABLE)}"
        )
    return wanted


_CHOSEN = _choose()

if TYPE_CHECKING or _CHOSEN == _LOWEST:
    from . import _core_baseline as compiled
    from ._core_baseline import Damping
else:
    compiled = importlib.import_module(f"._core_{_CHOSEN}", __package__)
    Damping = compiled.Damping


def instruction_set() -> str:
    """The vector instructions in use: "avx512", "avx2", "baseline" or "neon".

    To force a lower set, put its name in the environment variable DRUDEFIT_SIMD before first use.
    """
    return _CHOSEN


def thread_count() -> int:
    """For a long spectrum: the cores that this process may use, or OMP_NUM_THREADS if fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return max(1, min(cores or 1, int(limit))) if limit.isdecimal() else cores or 1
