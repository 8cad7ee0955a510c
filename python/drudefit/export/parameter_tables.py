"""Tables of parameters in the two forms that the literature uses, each with its formula."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Sequence

from ..base.units import get_unit
from ..errors import InputError
from ..model import Model
from ..terms import Debye, Drude, Lorentz, Ohm, Term
from .origin import Origin
from .term_forms import active_terms, by_axis, real_terms

_FORMULAS = {
    "constant": "eps_inf",
    "Ohm": "i*sigma/w",
    "Drude": "-omega_p^2/(w*(w + i*gamma))",
    "Debye": "delta_eps/(1 - i*w/gamma)",
    "Lorentz": "delta_eps*omega_0^2/(omega_0^2 - w^2 - i*gamma*w)",
    "CP": "A*Omega*(exp(i*phi)/(Omega - w - i*Gamma) + exp(-i*phi)/(Omega + w + i*Gamma))",
}

_Row = tuple[str, dict[str, complex]]


def critical_points(models: Sequence[Model], origin: Origin, *, unit: str = "eV") -> list[str]:
    return _table(models, origin, unit, active_terms, _critical_point)


def oscillators(models: Sequence[Model], origin: Origin, *, unit: str = "eV") -> list[str]:
    return _table(
        models, origin, unit, lambda model: real_terms(model, "an oscillator table"), _oscillator
    )


def _table(
    models: Sequence[Model],
    origin: Origin,
    unit: str,
    terms_of: Callable[[Model], list[Term]],
    row_of: Callable[[Term, float], _Row],
) -> list[str]:
    scale = get_unit(unit)
    if scale.is_wavelength:
        raise InputError(f"parameters cannot be in {scale.name}; choose eV, cm-1, THz or rad/s")
    lines, used = [], set()
    for axis, model in by_axis(models).items():
        rows: list[_Row] = [("constant", {"eps_inf": model.eps_inf})]
        rows += [row_of(term, scale.factor) for term in terms_of(model)]
        for kind, values in rows:
            used.add(kind)
            cells = (f"{name}={value!r}" for name, value in values.items())
            lines.append("  ".join([axis, f"{kind:8}", *cells]).lstrip())
    header = origin.comments(
        "#",
        f"The {scale.quantity} w and all rates are in {scale.name}; fields go as exp(-i*omega*t).",
        "The permittivity is the sum of the rows:",
        *(f"{kind}: {formula}" for kind, formula in _FORMULAS.items() if kind in used),
    )
    return [*header, *lines]


def _oscillator(term: Term, unit: float) -> _Row:
    if isinstance(term, Ohm):
        return "Ohm", {"sigma": term.sigma / unit}
    if isinstance(term, Drude):
        # A negative weight has an imaginary plasma frequency.
        plasma = abs(term.gamma * term.sigma) ** 0.5 / unit * (1 if term.sigma > 0 else 1j)
        return "Drude", {"omega_p": plasma, "gamma": term.gamma / unit}
    if isinstance(term, Debye):
        return "Debye", {"delta_eps": term.delta_eps, "gamma": term.gamma / unit}
    return "Lorentz", {
        "delta_eps": term.strength / term.frequency**2,
        "omega_0": term.frequency / unit,
        "gamma": term.damping / unit,
    }


def _critical_point(term: Term, unit: float) -> _Row:
    if not isinstance(term, Lorentz):
        return _oscillator(term, unit)
    # iσ/(ω − Ω) = −iσ/(Ω′ − ω − iΓ) with Γ = −Ω″, so A·Ω′·exp(iφ) = −iσ.
    size, phase = cmath.polar(-1j * term.sigma)
    return "CP", {
        "A": size / term.pole.real,
        "Omega": term.pole.real / unit,
        "phi": phase + 0.0,
        "Gamma": term.damping / 2 / unit,
    }
