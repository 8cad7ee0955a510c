"""What the laws share: checks of their parameters, and the Spectrum that they return."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Complex, Real, as_vector
from ..base.checks import check_number
from ..base.columns import energies_of
from ..base.immutable import replaced
from ..base.units import get_unit, parse_position
from ..errors import InputError
from ..spectrum import Spectrum, with_loss_weights

MAX_TERMS = 100


def at_least_zero(name: str, value: object) -> float:
    number = check_number(name, value)
    if number < 0:
        raise InputError(f"{name} must be zero or more, not {number:g}; loss is positive here")
    return number


def position(at: object, unit: str) -> tuple[float, str]:
    """Its photon energy, and itself as text with its unit, which is `unit` by default."""
    value, own = parse_position("at", at)
    return float(energies_of(value, own or unit)[0]), f"{value:g} {get_unit(own or unit).symbol}"


def terms(**parameters: ArrayLike) -> list[Real]:
    """Each as one value a term. A single number serves all terms."""
    columns = {name: as_vector(name, values) for name, values in parameters.items()}
    sizes = {len(column) for name, column in columns.items() if np.ndim(parameters[name])}
    if len(sizes) > 1 or 0 in sizes:
        counts = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise InputError(f"{counts}; give each one value a term, or a single number for all")
    if max(sizes, default=1) > MAX_TERMS:
        raise InputError(f"{max(sizes)} terms are past the limit of {MAX_TERMS}; give fewer")
    return list(np.broadcast_arrays(*columns.values()))


def check_range(name: str, values: Real, high: float = math.inf, *, zero: bool = False) -> None:
    """Above zero, or from `zero` on, and up to `high`."""
    bad = (values < 0 if zero else values <= 0) | (values > high)
    if bad.any():
        lowest = "zero or more" if zero else "above zero"
        highest = f" and at most {high:g}" if high < math.inf else ""
        raise InputError(f"{name} must be {lowest}{highest}, not {values[bad][0]:g}; correct it")


def spectrum(law: str, x: ArrayLike, unit: str, eps: Complex, /, **parameters: object) -> Spectrum:
    if not np.isfinite(eps).all():
        raise InputError(f"the {law} law overflows with these parameters; check their units")
    return described(with_loss_weights(Spectrum.from_eps(x, eps, unit)), law, **parameters)


def described(data: Spectrum, law: str, /, **parameters: object) -> Spectrum:
    """Named after the law. Its parameters are its citation, so that exports carry them."""
    listed = ", ".join(f"{name}={np.asarray(value).tolist()}" for name, value in parameters.items())
    return replaced(data, name=f"{law} law", citation=f"the {law} law with {listed}")
