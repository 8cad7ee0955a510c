"""How much single precision, in which many solvers work, would change a model."""

from __future__ import annotations

import numpy as np

from ..model import Model, terms_of
from ..spectrum import Spectrum

MOST_ROUNDING = 1e-3  # of |ε|
_UNIT = 2.0**-24  # the largest relative error of a number rounded to float32
_PROBES = 24
# A pole's position counts up to this many times its weight. A line that is narrower still is as
# delicate in any model of it.
_SHARPEST = 30


def rounding_error(model: Model, data: Spectrum, as_poles: bool) -> float:
    """A bound on |Δε/ε| across the data if each number is rounded. Terms that cancel raise it.

    Solvers take a model `as_poles` and residues, in which a Drude term is two poles that cancel,
    or else as oscillators.
    """
    rows = slice(None, None, max(len(data) // _PROBES, 1))
    w = data.energy[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        if as_poles:
            size = (abs(model.sigma_ohm) + abs(model.sigma_drude).sum()) / w
            reach = 1 / abs(w[:, None] - model.poles)
            sharpness = np.minimum(reach * abs(model.poles), _SHARPEST)
            size += (reach * (2 + sharpness)) @ abs(model.sigma)
        else:
            terms = (abs(term(w.astype(complex))) for term in terms_of(model))
            size = _SHARPEST * sum(terms, np.zeros(len(w)))
    return float(_UNIT * np.max((abs(model.eps_inf) + size) / np.maximum(abs(data.eps[rows]), 0.1)))
