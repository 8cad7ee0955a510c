"""A short stand-in for a long spectrum, on which the search is as good and much cheaper."""

from __future__ import annotations

from ..base.arrays import Complex, Real
from ..base.immutable import replaced
from ..core.native import compiled
from ..spectrum import Spectrum


class Thinner:
    def __init__(self, data: Spectrum) -> None:
        self._data = data
        self._density: Real | None = None

    def __call__(self, points: int, residual: Complex | None = None) -> Spectrum:
        """Averages over about `points` runs of neighbouring samples, weighted so that E is kept.

        Runs are short where ε varies, and where a model's `residual` is large.
        """
        if len(self._data) <= 1.3 * points:
            return self._data
        if self._density is None:
            self._density = compiled.run_density(self._data)
        energy, eps, real, imag = compiled.thinned(self._data, self._density, points, residual)
        return replaced(self._data, energy=energy, eps=eps, error_real=real, error_imag=imag)
