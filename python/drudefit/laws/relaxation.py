"""Relaxation at radio frequencies: laminates, liquids, tissue, soil and concrete."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Complex, Real
from ..base.checks import check_number
from ..base.columns import energies_of
from ..base.units import HBAR, PLANCK, eps_of_conductivity
from ..errors import InputError
from ..spectrum import Spectrum
from .common import at_least_zero, check_range, position, spectrum, terms

_FROZEN = 1e7  # ωτ, past which a term leaves no trace


@np.errstate(all="ignore")
def djordjevic_sarkar(
    x: ArrayLike,
    unit: str,
    *,
    eps: float,
    tan_delta: float,
    at: float | str,
    f_low: float = 1e3,
    f_high: float = 1e12,
    sigma: float = 0.0,
) -> Spectrum:
    """A laminate from one Dk and Df: a nearly constant loss, and the fall of ε′ that it demands.

    ε = ε∞ + A·ln[(f_high − if)/(f_low − if)] + iσ/(ε₀ω), with ε∞ and A set by the data sheet.

    Args:
        eps: Dk, or ε′.
        tan_delta: Df, as a fraction.
        at: where the law has exactly those two: in `unit`, or as in "10 GHz".
        f_low: in Hz, the frequency from which the loss is nearly constant.
        f_high: and that up to which it is.
        sigma: a DC conductivity, whose loss is part of `tan_delta`.
    """
    energy, (known, at) = energies_of(x, unit), position(at, unit)
    eps, tan_delta = check_number("eps", eps, positive=True), at_least_zero("tan_delta", tan_delta)
    low = PLANCK * check_number("f_low", f_low, positive=True)
    high = PLANCK * check_number("f_high", f_high, positive=True)
    if not low < known < high:
        raise InputError(
            f"the position is {known / PLANCK:.3g} Hz, not between f_low={f_low:g} and "
            f"f_high={f_high:g} Hz; give it in the unit of the band, or move those"
        )
    conduction = at_least_zero("sigma", sigma)

    def shape(energy: Real | float) -> Complex:
        return np.asarray(np.log((high - 1j * energy) / (low - 1j * energy)))

    loss = eps * tan_delta - eps_of_conductivity(conduction, known).imag
    if loss < 0:
        raise InputError(f"sigma={sigma:g} S/m alone has more loss than tan_delta; lower it")
    strength = loss / shape(known).imag
    values = eps + strength * (shape(energy) - shape(known).real)
    if values.real.min() < min(eps, 1):
        raise InputError(
            f"tan_delta={tan_delta:g} takes ε′ down to {values.real.min():.3g} in this band; give "
            "it as a fraction and not in percent, or lower f_high"
        )
    values += eps_of_conductivity(conduction, energy)
    given = {"eps": eps, "tan_delta": tan_delta, "at": at, "f_low": f_low, "f_high": f_high}
    return spectrum("Djordjevic-Sarkar", x, unit, values, **given, sigma=sigma)


@np.errstate(all="ignore")
def havriliak_negami(
    x: ArrayLike,
    unit: str,
    *,
    eps_inf: float,
    delta_eps: ArrayLike,
    tau: ArrayLike,
    alpha: ArrayLike = 1.0,
    beta: ArrayLike = 1.0,
    sigma: float = 0.0,
) -> Spectrum:
    """Broadened relaxations: ε = eps_inf + Σ delta_eps/(1 + (−iωτ)^alpha)^beta + iσ/(ε₀ω).

    Give lists for a sum of terms. With alpha = beta = 1, a term is Debye's.

    Args:
        tau: relaxation times in seconds.
        alpha: the inner exponent as it stands above, at most 1.
        beta: the outer one, with alpha·beta at most 1.
        sigma: a DC conductivity in S/m.
    """
    energy = energies_of(x, unit)
    steps, times, alphas, betas = terms(delta_eps=delta_eps, tau=tau, alpha=alpha, beta=beta)
    check_range("delta_eps", steps, zero=True)
    check_range("tau", times)
    check_range("alpha", alphas, 1)
    check_range("alpha·beta", alphas * betas, 1)
    if times.min() * energy.min() / HBAR > _FROZEN:
        raise InputError(f"tau={times.min():g} relaxes far below the band; give it in seconds")
    eps = check_number("eps_inf", eps_inf, positive=True)
    values = eps + eps_of_conductivity(at_least_zero("sigma", sigma), energy)
    for step, time, a, b in zip(steps, times, alphas, betas, strict=True):
        values += step / (1 + (-1j * energy / HBAR * time) ** a) ** b
    given = {"eps_inf": eps, "delta_eps": delta_eps, "tau": tau, "alpha": alpha, "beta": beta}
    return spectrum("Havriliak-Negami", x, unit, values, **given, sigma=sigma)


def cole_cole(
    x: ArrayLike,
    unit: str,
    *,
    eps_inf: float,
    delta_eps: ArrayLike,
    tau: ArrayLike,
    alpha: ArrayLike,
    sigma: float = 0.0,
) -> Spectrum:
    """As in tissue tables: ε = eps_inf + Σ delta_eps/(1 + (−iωτ)^(1 − alpha)) + iσ/(ε₀ω).

    Here alpha = 0 is Debye's term. It is `havriliak_negami` with 1 − alpha for its alpha.
    """
    (spread,) = terms(alpha=alpha)
    check_range("1 − alpha", 1 - spread, 1)
    exponent = 1 - spread.reshape(np.shape(alpha))
    return havriliak_negami(
        x, unit, eps_inf=eps_inf, delta_eps=delta_eps, tau=tau, alpha=exponent, sigma=sigma
    )


def cole_davidson(
    x: ArrayLike,
    unit: str,
    *,
    eps_inf: float,
    delta_eps: ArrayLike,
    tau: ArrayLike,
    beta: ArrayLike,
    sigma: float = 0.0,
) -> Spectrum:
    """Skewed relaxations: ε = eps_inf + Σ delta_eps/(1 − iωτ)^beta + iσ/(ε₀ω)."""
    return havriliak_negami(
        x, unit, eps_inf=eps_inf, delta_eps=delta_eps, tau=tau, beta=beta, sigma=sigma
    )


@np.errstate(all="ignore")
def jonscher(
    x: ArrayLike,
    unit: str,
    *,
    eps_inf: float,
    chi: float,
    exponent: float,
    at: float | str,
    sigma: float = 0.0,
) -> Spectrum:
    """Soil and concrete: ε = eps_inf + chi·(ω/ω_at)^(n − 1)·(1 + i·cot(nπ/2)) + iσ/(ε₀ω).

    Args:
        chi: the real part of the susceptibility at the position `at`, in `unit`.
        exponent: n, above 0 and at most 1.
        sigma: a DC conductivity in S/m.
    """
    energy, (known, at) = energies_of(x, unit), position(at, unit)
    n = check_number("exponent", exponent)
    check_range("exponent", np.array([n]), 1)
    phase = 1 + 1j * np.tan((1 - n) * np.pi / 2)
    values = at_least_zero("chi", chi) * (energy / known) ** (n - 1) * phase
    values += check_number("eps_inf", eps_inf, positive=True)
    values += eps_of_conductivity(at_least_zero("sigma", sigma), energy)
    given = {"eps_inf": eps_inf, "chi": chi, "exponent": n, "at": at, "sigma": sigma}
    return spectrum("Jonscher", x, unit, values, **given)
