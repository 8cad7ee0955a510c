"""A short stand-in for a long spectrum, on which the search is as good and much cheaper."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Complex, Real
from ..base.immutable import replaced
from ..spectrum import Spectrum


class Thinner:
    def __init__(self, data: Spectrum) -> None:
        self._data = data
        self._columns: Real | None = None

    def __call__(self, points: int, residual: Complex | None = None) -> Spectrum:
        """Averages over about `points` runs of neighbouring samples, weighted so that E is kept.

        Runs are short where ε varies, and where a model's `residual` is large.
        """
        if len(self._data) <= 1.3 * points:
            return self._data
        if self._columns is None:
            self._columns, self._density = _prepare(self._data)
        density = self._density
        if residual is not None:
            density = density + _normalised(residual.real**2 + residual.imag**2)
        # One sample needs no more than one run, however much it varies.
        for _ in range(3):
            density = np.minimum(density * (points / density.sum()), 1)
        run = density.cumsum().astype(int)
        first = np.concatenate(([0], (run[1:] != run[:-1]).nonzero()[0] + 1))

        total, energy, real, imag, *weights = np.add.reduceat(self._columns, first, axis=1)
        return replaced(
            self._data,
            energy=energy / total,
            eps=(real + 1j * imag) / total,
            error_real=weights[0] ** -0.5,
            error_imag=weights[1] ** -0.5,
        )


def _prepare(data: Spectrum) -> tuple[Real, Real]:
    """The columns to sum over each run, and the density of runs that the data alone call for."""
    real, imag = 1 / data.error_real**2, 1 / data.error_imag**2
    step = np.diff(data.eps, prepend=data.eps[0])
    variation = np.sqrt(step.real**2 * real + step.imag**2 * imag)
    width = np.diff(np.log(data.energy), prepend=np.log(data.energy[0]))
    weight = np.sqrt(real * imag)
    weighted = (weight * column for column in (data.energy, data.eps.real, data.eps.imag))
    density = 1 / len(data) + _normalised(width) + _normalised(variation)
    return np.array([weight, *weighted, real, imag]), density


def _normalised(measure: Real) -> Real:
    return measure / (measure.sum() or 1)
