"""How far a model is from its data, in the quantities that a simulation shows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Complex, Real
from ..model import Model, eps_at
from ..spectrum import Spectrum, position_of, refractive_index


class WorstError(NamedTuple):
    """The largest |model − data| at the samples, and the photon energy in eV where it is."""

    error: float
    energy: float


def worst_errors(model: Model, data: Spectrum) -> dict[str, WorstError]:
    """Of "n", "k" and "reflectance", which is at normal incidence from vacuum."""
    ours, theirs = refractive_index(eps_at(model, data.energy)), data.nk
    differences = {
        "n": ours.real - theirs.real,
        "k": ours.imag - theirs.imag,
        "reflectance": _reflectance(ours) - _reflectance(theirs),
    }
    worst = {}
    for name, difference in differences.items():
        row = np.argmax(abs(difference))
        worst[name] = WorstError(float(abs(difference[row])), float(data.energy[row]))
    return worst


def describe_errors(model: Model, data: Spectrum) -> str:
    """Such as "n 0.02 at 500 nm, k 0.04 at 633 nm, reflectance 0.01 at 520 nm"."""
    return ", ".join(
        f"{name} {error:.2g} at {position_of(data, energy)}"
        for name, (error, energy) in worst_errors(model, data).items()
    )


def _reflectance(index: Complex) -> Real:
    with np.errstate(invalid="ignore"):  # on a lossless pole
        return np.asarray(abs((index - 1) / (index + 1)) ** 2)
