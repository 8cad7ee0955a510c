"""Poles with their best weights: what the search compares and finally returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..base.arrays import Complex
from ..base.immutable import unchecked
from ..core.constraints import Constraints
from ..core.coordinates import Poles
from ..model import Model
from ..spectrum import Spectrum


@dataclass(frozen=True)
class Solution:
    """The sequences have one entry for each spectrum."""

    spectra: Sequence[Spectrum]
    constraints: Constraints
    poles: Poles
    parameters: Sequence[dict[str, Any]]
    residuals: Sequence[Complex]
    contacts: Sequence[list[float]]  # energies at which passivity holds ε″ at zero
    S: float

    @cached_property
    def models(self) -> list[Model]:
        return [unchecked(Model, **parameters) for parameters in self.parameters]

    @property
    def order(self) -> int:
        return self.poles.counts.order

    @property
    def free_parameters(self) -> int:
        return self.constraints.parameters(self.poles.counts, len(self.spectra))


class Outcome(NamedTuple):
    """How a search ended: its model, the others that it met, and why it stopped."""

    best: Solution
    tried: list[Solution]
    stop: str
