"""What a solver asks of the search, beyond the constraints of the objective."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..model import Model


class Needs(NamedTuple):
    ohm: bool  # whether the search may put a conductivity beside pole pairs
    debye: bool  # or relaxation poles
    is_stable: Callable[[Model], bool] | None = None  # models that fail this are dropped
