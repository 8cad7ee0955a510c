"""What, besides the data, holds the parameters of a fit in place."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Real
from ..core.constraints import Constraints
from ..core.coordinates import Poles
from ..core.native import Damping
from ..model import Model, terms_of
from ..search.descent import Descender
from ..spectrum import Spectrum, gap_at
from ..terms import Debye, Drude, Lorentz, Overdamped, Term, labels
from .parameters import derivatives, parameters_of

Row = dict[str, float]  # a linear combination of one term's parameters


def active_constraints(model: Model, descender: Descender) -> tuple[Real, Real]:
    """Rows c with c·δp = 0: those that the options fix, and the inequalities that bind."""
    constraints = descender.constraints
    (data,) = descender.spectra
    names = [parameter.name for parameter in parameters_of(model)]
    fixed: list[Row] = [] if constraints.eps_inf is None else [{"eps_inf": 1}]
    binding: list[Row] = []
    if (
        constraints.passive
        and constraints.eps_inf is None
        and model.eps_inf == constraints.eps_inf_min
    ):
        binding.append({"eps_inf": 1})
    terms = terms_of(model)
    for label, term in zip(labels(terms), terms, strict=True):
        if isinstance(term, Lorentz) and not constraints.complex_weights:
            fixed.append({f"{label} sigma.real": 1})
        if isinstance(term, Lorentz) and constraints.is_lossless:
            fixed.append({f"{label} pole.imag": 1})
        for row in _limits(term, constraints, data):
            binding.append({f"{label} {symbol}": value for symbol, value in row.items()})

    def dense(rows: list[Row]) -> Real:
        return np.array([[row.get(n, 0.0) for n in names] for row in rows]).reshape(-1, len(names))

    solution = descender.solve(Poles.of(model, constraints.damping))
    contacts = solution.contacts[0] if solution else []
    touching = derivatives(model, np.array(contacts)).imag.T
    return dense(fixed), np.vstack((dense(binding), touching[touching.any(axis=1)]))


def _limits(term: Term, constraints: Constraints, data: Spectrum) -> Iterator[Row]:
    """The walls of the search box, and of the default penalty, that the term rests on."""
    top, bottom = constraints.max_pole * (1 - 1e-6), float(data.energy[0]) * (1 + 1e-6)
    weight_name, weight = [*vars(term).items()][-1]  # a term's last field is its weight
    if constraints.non_negative and weight == 0:
        yield {"sigma.imag" if isinstance(term, Lorentz) else weight_name: 1}
    match term:
        case Drude(gamma) if not 1e-4 * bottom < gamma < top:
            yield {"gamma": 1}
        case Debye(gamma) if not 1e-3 * bottom < gamma < top:
            yield {"gamma": 1}
        case Overdamped() if term.damping > top:
            yield {"slow": 1, "fast": 1}
        case Lorentz(pole):
            if not 1e-3 * bottom < abs(pole) < top:
                yield {"pole.real": pole.real, "pole.imag": pole.imag}
            # The penalty sets in at 1.15 gaps; a line within 0.8 to 1.2 gaps leans on it.
            gap = gap_at(data, pole.real) if constraints.penalty is None else 0
            on_wall = 0.8 * gap < term.damping < 1.2 * gap
            if on_wall or (constraints.damping is Damping.ANY and term.damping > top):
                yield {"pole.imag": 1}
