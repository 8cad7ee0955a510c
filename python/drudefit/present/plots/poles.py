"""The pole map: a disc at each pole, with area for |σ| and colour for the phase of σ."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...base.units import from_energy, get_unit
from ...model import Model
from ...terms import net_sum
from .canvas import Abscissa

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_AREA = 700  # points²


def draw_poles(axes: Axes, model: Model, x: Abscissa) -> None:
    # The complex plane needs a unit that is linear in frequency.
    unit = get_unit("eV") if x.unit.is_wavelength else x.unit
    conductivity = net_sum([model.sigma_ohm, *model.sigma_drude.tolist()])
    at_zero = [conductivity] if conductivity else []
    poles = np.concatenate((np.zeros(len(at_zero)), -1j * model.gamma, model.poles))
    weights = np.concatenate((at_zero, -model.sigma_drude, model.sigma))
    poles = from_energy(poles, unit.name)

    # As in the paper, weights on the imaginary axis are scaled, since they dwarf the others.
    area, on_axis = np.abs(weights), slice(len(poles) - len(model.poles))
    if model.sigma.any() and area[on_axis].any():
        factor = 10 ** np.round(np.log10(area[on_axis].max() / np.abs(model.sigma).max()))
        if factor > 1:
            area[on_axis] /= factor
            axes.set_title(f"area ∝ |σ|; divided by {factor:g} on the imaginary axis", size="small")
    area *= _LARGEST_AREA / (area.max(initial=0) or 1)

    axes.axvspan(*from_energy([x.low, x.high], unit.name), color="0.93", zorder=0, label="data")
    axes.axhline(0, color="0.6", linewidth=0.8, zorder=1)
    phase = np.angle(weights + 0j) / np.pi
    discs = axes.scatter(
        poles.real, poles.imag, area, phase, cmap="hsv", vmin=-1, vmax=1, alpha=0.7, edgecolors="k"
    )
    axes.plot(poles.real, poles.imag, "k.", markersize=2)
    bar = axes.figure.colorbar(discs, ax=axes, label="phase of σ")
    bar.set_ticks([-1, -0.5, 0, 0.5, 1], labels=["−π", "−π/2", "0", "π/2", "π"])
    axes.set(xlabel=f"Re Ω ({unit.symbol})", ylabel=f"Im Ω ({unit.symbol})")
    if x.log:
        sizes = np.abs(np.concatenate((poles.real, poles.imag, from_energy([x.high], unit.name))))
        linear = 10 ** np.floor(np.log10(max(sizes[sizes > 0].min(), 1e-6 * sizes.max())))
        axes.set_xscale("symlog", linthresh=linear)
        axes.set_yscale("symlog", linthresh=linear)
        axes.locator_params(numticks=6)
    axes.margins(0.15)
    axes.legend(fontsize="small", loc="best")
