"""Graphene by the Kubo formula, as in Hanson, J. Appl. Phys. 103, 064302 (2008)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Complex
from ..base.checks import check_number
from ..base.columns import energies_of
from ..base.units import HBAR
from ..errors import InputError
from ..spectrum import Spectrum
from .common import at_least_zero, described

_UNIVERSAL = 1.602176634e-19 / (4 * HBAR)  # e²/4ħ in S
_BOLTZMANN = 1.380649e-23 / 1.602176634e-19  # eV/K
_COLD = 1e-6  # eV, the least kT
_KNOTS = 600  # across the Fermi edge
_MOST_ENERGIES = 4000  # at which the interband part is summed; it is interpolated to any others


@np.errstate(all="ignore")
def graphene(
    x: ArrayLike,
    unit: str,
    *,
    chemical_potential: float,
    tau: float,
    temperature: float = 300.0,
    thickness: float = 0.34e-9,
    eps_inf: float = 1.0,
) -> Spectrum:
    """A sheet of graphene, within and between its bands: ε = eps_inf + iσ/(ε₀ω·thickness).

    This is ε along the sheet, which must have the same `thickness` in the simulation.

    Args:
        chemical_potential: in eV, from the Dirac point.
        tau: the relaxation time in seconds; a scattering rate Γ in ω + 2iΓ has tau = 1/(2Γ).
        temperature: in kelvin.
        thickness: in metres.
    """
    energy = energies_of(x, unit)
    level = abs(check_number("chemical_potential", chemical_potential))
    damping = HBAR / check_number("tau", tau, positive=True)
    if level > 5 or tau > 1e-6:
        raise InputError(
            f"no graphene has chemical_potential={chemical_potential:g} and tau={tau:g}; give them "
            "in eV and in seconds"
        )
    heat = max(_BOLTZMANN * at_least_zero("temperature", temperature), _COLD)
    weight = level + 2 * heat * np.log1p(np.exp(-level / heat))
    intraband = 4j / np.pi * weight / (energy + 1j * damping)
    summed = np.unique(energy)
    if len(summed) > _MOST_ENERGIES:
        summed = summed[np.linspace(0, len(summed) - 1, _MOST_ENERGIES).astype(int)]
    exact = _interband(np.asarray(summed + 1j * damping), level, heat)
    interband = np.interp(energy, summed, exact.real) + 1j * np.interp(energy, summed, exact.imag)
    sigma = _UNIVERSAL * (intraband + interband)
    sheet = Spectrum.from_conductivity(
        x, sigma, unit, eps=check_number("eps_inf", eps_inf), thickness=thickness
    )
    given = {"chemical_potential": chemical_potential, "tau": tau, "temperature": temperature}
    return described(sheet, "graphene", **given, thickness=thickness, eps_inf=eps_inf)


def _interband(energy: Complex, level: float, heat: float) -> Complex:
    """Over e²/4ħ. It is the mean of cold sheets, whose levels ξ spread as the Fermi edge does.

    A cold sheet has 1 + (i/π)·ln[(E − 2ξ)/(E + 2ξ)], which is integrated exactly from knot to knot.
    """
    knots = np.linspace(max(level - 24 * heat, 0), level + 24 * heat, _KNOTS)
    allowed = (np.tanh((knots + level) / (2 * heat)) + np.tanh((knots - level) / (2 * heat))) / 2
    shares = np.diff(allowed) / (allowed[-1] - allowed[0])
    below, above = energy[:, None] - 2 * knots, energy[:, None] + 2 * knots
    step = 2 * (knots[1] - knots[0])
    logs = _mean_log(below[:, 1:], step) - _mean_log(above[:, :-1], step)
    return np.asarray(1 + 1j / np.pi * (logs @ shares))


def _mean_log(start: Complex, step: float) -> Complex:
    """Of ln z from `start` to `start + step`, in a form that does not cancel for a short step."""
    ratio = step / start
    is_short = np.abs(ratio) < 1e-4
    rest = np.where(is_short, ratio / 2 - ratio**2 / 6, (1 + 1 / ratio) * np.log(1 + ratio) - 1)
    return np.asarray(np.log(start) + rest)
