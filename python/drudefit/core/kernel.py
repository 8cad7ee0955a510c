"""The objective as the search uses it: the interface that the core and its NumPy twin share."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from ..base.arrays import Complex, Real
from ..spectrum import Spectrum
from .constraints import Constraints, Counts
from .native import compiled

# The arguments of Model, S, the residuals, and the energies where passivity binds.
Solved = tuple[dict[str, Any], float, Complex, list[float]]


class Kernel(Protocol):
    """log(Ẽζ) over the poles x. objective.hpp and descent.hpp document the methods."""

    def __call__(self, x: ArrayLike, grad: Real | None = None) -> float: ...
    def bounds(self) -> tuple[Real, Real]: ...
    def set_tolerance(self, tolerance: float) -> None: ...
    def solve(self, x: Real, index: int) -> Solved: ...
    def descend(
        self, x: Real, max_evaluations: int, tolerance: float, rival: float
    ) -> tuple[Real, float, int]: ...


Backend = Callable[[Sequence[Spectrum], Counts, Constraints], Kernel]


def compiled_kernel(
    spectra: Sequence[Spectrum], counts: Counts, constraints: Constraints
) -> compiled.Objective:
    return compiled.Objective(spectra, _compiled_options(counts, constraints))


@functools.lru_cache(maxsize=256)  # a search asks for the same few again and again
def _compiled_options(counts: Counts, constraints: Constraints) -> compiled.Options:
    values = counts._asdict() | constraints._asdict()
    values["lineshape"] = compiled.Lineshape.__members__[constraints.lineshape]
    if constraints.penalty:
        values["penalty"] = compiled.Penalty(**vars(constraints.penalty))
    if constraints.grid:
        values["grid"] = compiled.CentredGrid(**constraints.grid._asdict())
    options = compiled.Options()
    for name, value in values.items():
        setattr(options, name, value)
    return options
