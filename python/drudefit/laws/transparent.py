"""Formulas for n of glasses and films without loss, with the vacuum wavelength λ in µm."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Real
from ..base.checks import check_number
from ..base.columns import energies_of
from ..base.units import from_energy
from ..errors import InputError
from ..spectrum import Spectrum
from .common import spectrum, terms

_LEAST_IN_NM2 = 1000
_LARGEST_INDEX = 30  # A formula gets there only beside a pole, or with coefficients for nm.


@np.errstate(all="ignore")
def cauchy(x: ArrayLike, unit: str, *, a: float, b: float = 0.0, c: float = 0.0) -> Spectrum:
    """A transparent film: n = a + b/λ² + c/λ⁴, with λ in µm whatever `unit` is."""
    squared = from_energy(energies_of(x, unit), "um") ** 2
    index = (
        check_number("a", a) + check_number("b", b) / squared + check_number("c", c) / squared**2
    )
    _check_index(index, squared)
    return spectrum("Cauchy", x, unit, index**2 + 0j, a=a, b=b, c=c)


@np.errstate(all="ignore")
def sellmeier(x: ArrayLike, unit: str, *, b: ArrayLike, c: ArrayLike, a: float = 1.0) -> Spectrum:
    """A glass or crystal: n² = a + Σ b·λ²/(λ² − c), with λ in µm whatever `unit` is.

    Each c is in µm², as in glass catalogues. Square a resonance that is given as a wavelength.
    """
    squared = from_energy(energies_of(x, unit), "um") ** 2
    eps = np.full(len(squared), check_number("a", a))
    strengths, poles = terms(b=b, c=c)
    if a == 1 and poles.min() > _LEAST_IN_NM2 > squared.max():
        raise InputError(f"every c is {poles.min():g} or more, as if in nm²; give them in µm²")
    for strength, pole in zip(strengths, poles, strict=True):
        if strength and squared.min() <= pole <= squared.max():
            raise InputError(
                f"the formula has a pole at {pole**0.5:.4g} µm, inside the band; narrow the band, "
                "and check that c is in µm²"
            )
        eps += strength * squared / (squared - pole) if strength else 0
    _check_index(np.sign(eps) * np.sqrt(np.abs(eps)), squared)
    return spectrum("Sellmeier", x, unit, eps + 0j, a=a, b=b, c=c)


def _check_index(index: Real, squared: Real) -> None:
    bad = ~((index > 0) & (index < _LARGEST_INDEX))
    if bad.any():
        raise InputError(
            f"the formula gives no n between 0 and {_LARGEST_INDEX} at "
            f"{squared[bad][0] ** 0.5:.4g} µm; give its coefficients for λ in µm, and keep to the "
            "band in which it holds"
        )
