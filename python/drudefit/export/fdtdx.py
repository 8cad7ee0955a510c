"""fdtdx's Material: ε = permittivity + iσ/ωε₀ + Σ sₙ/(ωₙ² − ω² − iγₙω), in rad/s and S/m.

It steps each term by centred differences. With θ = ωΔt/2, the stepped ε is the formula above with
ω² → (2 sin θ/Δt)², γω → γ sin 2θ/Δt and σ/ω → σΔt/(2 tan θ). Strengths may have either sign.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..base.units import HBAR
from ..model import Model
from ..terms import Debye
from .origin import Origin
from .python_call import Call, Items
from .solver import Grid, Solver
from .term_forms import (
    Oscillator,
    active_terms,
    by_axis,
    real_terms,
    require_positive_eps_inf,
    warn_of_divergence,
    warn_of_gain,
)
from .time_domain import (
    SHORTER_STEP,
    SIEMENS_PER_METRE,
    VACUUM_LIMIT,
    alternating_load,
    cell_limits,
    conductor_and_oscillators,
    offering_a_fit_for,
)

_COURANT_FACTOR = 0.99  # fdtdx's default, as a share of the vacuum's limit
_MARGIN = 0.98
# A DrudePole cannot be negative. A LorentzPole can, and at this resonance, in rad/s, it is one.
_ALMOST_ZERO = 1e-6


def _headroom(courant: float) -> tuple[float, float]:
    """Subpixel smoothing is off by default, so every cell has the material's own ε∞."""
    return _MARGIN, -_MARGIN * 3 * courant**2


SOLVER = Solver(
    "fdtdx",
    lineshape="signed",
    ohm=True,
    debye=False,  # single precision unbalances the two parts that one is made of
    courant=_COURANT_FACTOR * VACUUM_LIMIT,
    highest_pole=0.9,
    headroom=_headroom,
)


def text(models: Sequence[Model], origin: Origin) -> list[str]:
    by_axis(models)
    with offering_a_fit_for("fdtdx"):
        terms = [real_terms(model, "fdtdx") for model in models]
        for model in models:
            require_positive_eps_inf(model, "fdtdx")
    conductivities, oscillators = zip(*map(conductor_and_oscillators, terms), strict=True)

    material = Call("Material", permittivity=_per_axis([model.eps_inf for model in models]))
    if any(conductivities):
        siemens = [SIEMENS_PER_METRE * each for each in conductivities]
        material.arguments["electric_conductivity"] = _per_axis(siemens)
    if poles := _poles(oscillators):
        material.arguments["dispersion"] = Call("DispersionModel", poles=poles)

    notes = warn_of_gain(models, "fdtdx")
    if not notes:
        shorter = f"courant_factor={SHORTER_STEP * _COURANT_FACTOR:.3g}"
        notes.append(cell_limits(models, SOLVER.courant, _is_stable, shorter))
        if any(each.strength < 0 for axis in oscillators for each in axis):
            notes.append(
                'Negative strengths can also step with gain; a fit with solver="fdtdx" excludes '
                "that on its grid."
            )
    if any(isinstance(term, Debye) for axis in terms for term in axis):
        cause = "single precision unbalances a Debye term"
        remedy = 'simulate with dtype=jnp.float64, or refit with solver="fdtdx"'
        notes.append(warn_of_divergence(cause, "fdtdx", remedy))
    header = origin.comments("#", "Rates are in rad/s, and conductivity in S/m.", *notes)
    return [*header, *material.script("fdtdx", "fdtdx")]


def _is_stable(model: Model, grid: Grid) -> bool:
    _, oscillators = conductor_and_oscillators(active_terms(model))
    return alternating_load(oscillators, grid) <= model.eps_inf - 3 * grid.courant**2


def _per_axis(values: Sequence[float]) -> float | tuple[float, ...]:
    return tuple(values) if len(set(values)) > 1 else values[0]


def _poles(axes: Sequence[Sequence[Oscillator]]) -> Items:
    """One for each resonance and damping, however many axes share it."""
    strengths: dict[tuple[float, float], list[float]] = {}
    for axis, oscillators in enumerate(axes):
        for frequency, damping, strength, _ in oscillators:
            shared = strengths.setdefault((frequency / HBAR, damping / HBAR), [0.0] * len(axes))
            shared[axis] += strength / HBAR**2
    return Items(_pole(*rates, shared) for rates, shared in strengths.items())


def _pole(frequency: float, damping: float, strengths: Sequence[float]) -> Call:
    if frequency == 0 and min(strengths) >= 0:
        plasma = _per_axis([math.sqrt(strength) for strength in strengths])
        return Call("DrudePole", plasma_frequency=plasma, damping=damping)
    frequency = frequency or _ALMOST_ZERO
    delta = _per_axis([strength / frequency**2 for strength in strengths])
    return Call("LorentzPole", resonance_frequency=frequency, damping=damping, delta_epsilon=delta)
