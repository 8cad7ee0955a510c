"""The twin behind the arguments of `drudefit.Objective`."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..base.arrays import Real
from ..core.objective import BaseObjective
from ..spectrum import Spectrum
from .kernel import NumpyKernel


class Objective(BaseObjective):
    """The same function as `drudefit.Objective`, with the same arguments."""

    def _make_kernel(self, data: Spectrum) -> NumpyKernel:
        return NumpyKernel([data], self._counts, self._constraints)

    def __call__(self, x: ArrayLike, grad: Real | None = None) -> float:
        return self._kernel(x, grad)
