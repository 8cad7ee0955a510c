"""The band edge of amorphous films, by Jellison and Modine, Appl. Phys. Lett. 69, 371 (1996)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Complex, Real
from ..base.checks import check_number
from ..base.columns import energies_of
from ..spectrum import Spectrum
from .common import check_range, spectrum, terms


@np.errstate(all="ignore")
def tauc_lorentz(
    x: ArrayLike,
    unit: str,
    *,
    eps_inf: float,
    gap: ArrayLike,
    amplitude: ArrayLike,
    energy: ArrayLike,
    width: ArrayLike,
) -> Spectrum:
    """An amorphous film: ε″ = A·E₀·C·(E − Eg)²/(E·((E² − E₀²)² + C²E²)) above the gap.

    ε′ is eps_inf plus the Kramers-Kronig transform of that. Give lists for a sum of terms.
    `gap`, `amplitude`, `energy` and `width` are Eg, A, E₀ and C, all in eV whatever `unit` is.
    """
    photon = energies_of(x, unit)
    given = {"gap": gap, "amplitude": amplitude, "energy": energy, "width": width}
    columns = terms(**given)
    for name, column in zip(given, columns, strict=True):
        check_range(name, column, zero=name in ("gap", "amplitude"))
    eps = np.full(len(photon), check_number("eps_inf", eps_inf), complex)
    for term in zip(*columns, strict=True):
        eps += _term(photon, *term)
    return spectrum("Tauc-Lorentz", x, unit, eps, eps_inf=eps_inf, **given)


def _term(photon: Real, gap: float, amplitude: float, centre: float, width: float) -> Complex:
    """The integrand of ε′ is rational, so it is a sum of logarithms, one for each of six poles."""

    def lorentz(at: Real) -> Real:
        return np.asarray((at - gap) ** 2 / ((at**2 - centre**2) ** 2 + (width * at) ** 2))

    # At critical damping the poles would meet.
    shift = np.sqrt(centre**2 - width**2 / 4 + 0j)
    shift = shift if abs(shift) > 1e-5 * centre else 1e-5 * centre
    poles = np.array([shift + 0.5j * width, -shift + 0.5j * width])
    poles = np.concatenate((poles, poles.conj()))
    integral = np.zeros(len(photon))
    for place, pole in enumerate(poles):
        residue = (pole - gap) ** 2 / np.prod(pole - np.delete(poles, place))
        integral -= (residue * np.log(gap - pole) / (pole**2 - photon**2)).real
    for pole in (photon, -photon):
        integral -= lorentz(pole) / (2 * pole) * np.log(np.abs(gap - pole) + (pole == gap))
    loss = np.where(photon > gap, lorentz(photon) / photon, 0)
    return np.asarray(amplitude * centre * width * (2 / np.pi * integral + 1j * loss))
