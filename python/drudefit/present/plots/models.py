"""A model without data: n and k, ε′ and ε″, and where it has gain."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Real
from ...base.checks import check_number
from ...base.units import to_energy
from ...errors import InputError
from ...model import Model
from ...spectrum import refractive_index
from .canvas import Abscissa, new_figure, scale_ordinate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_model(model: Model, low: float, high: float, unit: str) -> Figure:
    ends = [check_number("low", low, positive=True), check_number("high", high, positive=True)]
    if low == high:
        raise InputError(f"low and high are both {low:g}; give the two ends of a range")
    x = Abscissa(to_energy(ends, unit), unit)
    bands = model.gain_bands()
    shown = [(max(a, x.low), min(b, x.high)) for a, b in bands if a <= x.high and b >= x.low]
    energy = _energies(model, x)
    eps = model.eps(energy)
    eps[~np.isfinite(eps)] = complex(np.nan, np.nan)  # on a lossless pole, where the line breaks
    index = refractive_index(eps)
    panels = {
        "n, k": {"n": index.real, "k": index.imag},
        "ε′": {"ε′": eps.real},
        "ε″": {"ε″": eps.imag},
    }

    verdict = "gain where shaded" if shown else "gain outside this range" if bands else "no gain"
    figure, axes = new_figure([list(panels)], f"order {model.order}, {verdict}")
    for label, curves in panels.items():
        panel = axes[label]
        for name, values in curves.items():
            panel.plot(x(energy), values, linewidth=1.3, label=name)
        for band in shown:  # the edge keeps a band visible however narrow it is
            panel.axvspan(*x(band), color="C3", alpha=0.2, linewidth=1)
        x.apply(panel)
        panel.set(xlim=sorted(ends), ylabel=label)
        drawn = np.concatenate(list(curves.values()))
        scale_ordinate(panel, drawn[np.isfinite(drawn)])
        if len(curves) > 1:
            panel.legend(fontsize="small")
    return figure


def _energies(model: Model, x: Abscissa) -> Real:
    """Energies that resolve every line that has a width."""
    offsets = np.sinh(np.linspace(-4, 4, 61))
    poles = model.poles[-model.poles.imag > 1e-6 * abs(model.poles)]
    lines = abs(poles.real)[:, None] + poles.imag[:, None] * offsets
    return np.union1d(np.geomspace(x.low, x.high, 1000), lines[(lines > x.low) & (lines < x.high)])
