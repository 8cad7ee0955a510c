"""openEMS materials, for its MATLAB and Octave interface. In Hz, s and S/m, with exp(+jωt):

    Lorentz: ε = Epsilon·(1 − Σ f_plasma² / (f² − f_pole² − jf/2πτ)) − j·Kappa/ωε₀
    Debye:   ε = Epsilon + Σ EpsilonDelta / (1 + jωτ) − j·Kappa/ωε₀

A material is of one kind or the other.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ..base.units import HBAR, PLANCK
from ..errors import InputError
from ..model import Model
from ..terms import Debye, Ohm, Term
from .origin import Origin
from .term_forms import (
    REFIT,
    Oscillator,
    by_axis,
    lossy_terms,
    require_positive_eps_inf,
    warn_of_divergence,
)

VACUUM_PERMITTIVITY = 8.85418781762e-12  # F/m, as openEMS defines it


def text(models: Sequence[Model], origin: Origin, *, name: str = "medium") -> list[str]:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise InputError(f"name must be a letter followed by letters, digits or _, not {name!r}")
    terms = [lossy_terms(model, "openEMS") for model in by_axis(models).values()]
    relaxes = {isinstance(t, Debye) for axis in terms for t in axis if not isinstance(t, Ohm)}
    if len(relaxes) > 1:
        raise InputError(
            "openEMS cannot express Debye terms together with Drude or Lorentz terms; "
            f"{REFIT}, without debye="
        )
    kind = "Debye" if True in relaxes else "Lorentz" if relaxes else ""
    axes = [_properties(*axis) for axis in zip(models, terms, strict=True)]

    isotropy = ", 'Isotropy', 0" if len(axes) == 3 else ""
    lines = [f"CSX = Add{kind}Material(CSX, '{name}'{isotropy});"]
    for key in dict.fromkeys(key for axis in axes for key in axis):
        values = " ".join(repr(axis.get(key, 0.0)) for axis in axes)
        value = f"[{values}]" if isotropy else values
        lines.append(f"CSX = SetMaterialProperty(CSX, '{name}', '{key}', {value});")
    notes = ["Frequencies are in Hz, times in s and Kappa in S/m."]
    if kind == "Debye":
        notes.append(_debye_stability(axes))
    return [*origin.comments("%", *notes), *lines]


def _debye_stability(axes: Sequence[dict[str, float]]) -> str:
    """A mode that changes sign at every step sees Epsilon − Σ EpsilonDelta in openEMS 0.0.35."""
    share = max(
        sum(value for key, value in axis.items() if key.startswith("EpsilonDelta"))
        / axis["Epsilon"]
        for axis in axes
    )
    if share >= 1:
        cause = "the Debye strengths add up to eps_inf or more"
        return warn_of_divergence(cause, "openEMS 0.0.35", f"{REFIT}, without debye=")
    factor = 0.95 * math.sqrt(1 - share)
    return f"Debye terms need a shorter step: InitFDTD('TimeStepFactor', {factor:.2g}) is stable."


def _properties(model: Model, terms: Sequence[Term]) -> dict[str, float]:
    require_positive_eps_inf(model, "openEMS")
    found = {"Epsilon": model.eps_inf}
    number = 0
    for term in terms:
        if isinstance(term, Ohm):
            found["Kappa"] = VACUUM_PERMITTIVITY * term.sigma / HBAR
            continue
        number += 1
        frequency, damping, strength, _ = Oscillator.of(term)
        if isinstance(term, Debye):
            found[f"EpsilonDelta_{number}"] = term.delta_eps
        else:
            found[f"EpsilonPlasmaFrequency_{number}"] = math.sqrt(strength / model.eps_inf) / PLANCK
            found[f"EpsilonLorPoleFrequency_{number}"] = frequency / PLANCK
        # A time of zero means no loss.
        found[f"EpsilonRelaxTime_{number}"] = HBAR / damping if damping else 0.0
    return found
