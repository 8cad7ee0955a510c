"""How much single precision, in which many solvers work, would change a model."""

from __future__ import annotations

import numpy as np

from ..model import Model, terms_of
from ..spectrum import Spectrum
from .native import compiled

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
    stride = max(len(data) // _PROBES, 1)
    if as_poles:
        return _UNIT * compiled.pole_rounding(vars(model), data, stride, _SHARPEST)
    w = data.energy[::stride].astype(complex)
    with np.errstate(divide="ignore", invalid="ignore"):
        size = _SHARPEST * sum((abs(term(w)) for term in terms_of(model)), np.zeros(len(w)))
    scale = np.maximum(abs(data.eps[::stride]), 0.1)
    return float(_UNIT * np.max((abs(model.eps_inf) + size) / scale))
