"""S against the upper limit of the fitted range, and its map over both limits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np

from ...base.arrays import Real
from ...spectrum import Spectrum
from .canvas import Abscissa, new_figure, scale_ordinate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Scan(Protocol):
    """What the figures need of a range scan."""

    data: Spectrum
    labels: tuple[str, ...]
    low: Real
    high: Real

    @property
    def S(self) -> dict[str, Real]: ...
    def widest(self, S: float) -> dict[str, tuple[float, float] | None]: ...


def plot_scan(scan: Scan, adequate: float, unit: str | None) -> Figure:
    x = Abscissa(scan.data.energy, unit or scan.data.unit)
    draw = _curves if len(scan.low) == 1 else _maps
    return draw(scan, adequate, x)


def _curves(scan: Scan, adequate: float, x: Abscissa) -> Figure:
    figure, axes = new_figure([["loss"], ["S"]], scan.data.name)
    loss, misfit = axes["loss"], axes["S"]
    loss.sharex(misfit)
    loss.plot(x(scan.data.energy), scan.data.eps.imag, "k.-", linewidth=0.8)
    loss.set_ylabel("ε″")
    scale_ordinate(loss, scan.data.eps.imag)
    for number, (label, covered) in enumerate(scan.widest(adequate).items()):
        misfit.plot(x(scan.high), scan.S[label][0], f"C{number}.-", label=label)
        if covered:
            loss.axvline(float(x(covered[1])), color=f"C{number}", linestyle=":")
    misfit.axhline(adequate, color="k", linestyle="--", linewidth=0.8, label=f"S = {adequate:.3g}")
    misfit.set(yscale="log", ylabel="S")
    misfit.set_ylim(bottom=max(misfit.get_ylim()[0], adequate / 100))
    x.apply(misfit, "high-frequency end of the fitted range")
    misfit.legend(fontsize="small", ncols=2)
    return figure


def _maps(scan: Scan, adequate: float, x: Abscissa) -> Figure:
    labels = list(scan.labels)
    columns = min(len(labels), 3)
    labels += ["."] * (-len(labels) % columns)  # matplotlib's mark for an empty panel
    layout = [labels[first : first + columns] for first in range(0, len(labels), columns)]
    figure, axes = new_figure(layout, scan.data.name)
    high, low = x(scan.high), x(scan.low)
    for label, covered in scan.widest(adequate).items():
        panel, misfit = axes[label], scan.S[label]
        panel.set_facecolor("#e8eef4")
        mesh = panel.pcolormesh(high, low, misfit, cmap="Greys", vmin=0, vmax=2 * adequate)
        if (misfit < adequate).any() and (misfit > adequate).any():
            panel.contour(high, low, np.ma.masked_invalid(misfit), [adequate], colors="C0")
        if covered:
            panel.plot(
                *x(covered[::-1]), "C3o", fillstyle="none", label=f"widest with S ≤ {adequate:.3g}"
            )
            panel.legend(
                fontsize="small", loc="lower right" if x.unit.is_wavelength else "upper left"
            )
        x.apply(panel, "high-frequency end")
        panel.set(title=label, ylabel=x.label("low-frequency end"), yscale=panel.get_xscale())
        panel.set(xlim=sorted(high[[0, -1]]), ylim=sorted(low[[0, -1]]))
    figure.colorbar(mesh, ax=list(axes.values()), label="S", extend="max")
    return figure
