"""A fit beside its data: n and k, ε with each term, the poles, the residuals, S against order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...assess.uncertainty import linearised
from ...base.arrays import Complex, Real
from ...base.checks import check_choice
from ...model import Model, residuals_of
from ...result import BaseResult, contents_of
from ...spectrum import Spectrum
from .canvas import Abscissa, literal, new_figure, plain_log_labels, scale_ordinate
from .poles import draw_poles

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LAYOUTS = {
    "overview": [["nk", "eps_real", "residuals"], ["poles", "eps_imag", "order"]],
    "nk": [["nk"]],
    "eps": [["eps_real", "eps_imag"]],
    "poles": [["poles"]],
    "residuals": [["residuals"]],
    "order": [["order"]],
}
_FEW_MARKERS, _MOST_MARKERS, _MOST_LABELS = 150, 400, 9


def plot_result(result: BaseResult, kind: str, unit: str | None) -> Figure:
    layout = LAYOUTS[check_choice("plot", kind, LAYOUTS)]
    contents = contents_of(result)
    if kind == "overview" and len(contents.tried) == 1:
        layout = [row[:2] for row in layout] + [["residuals"] * 2]
    panels = Panels(result, unit)
    names = ", ".join(filter(None, (data.name for data in contents.spectra[:3])))
    title = f"order {contents.order}, S = {result.S:.3g}"
    figure, axes = new_figure(layout, f"{names}: {title}" if names else title)
    for name, panel in axes.items():
        getattr(panels, name)(panel)
    return figure


class Panels:
    def __init__(self, result: BaseResult, unit: str | None) -> None:
        self._result = result
        self._contents = contents = contents_of(result)
        self._uncertainty = linearised(result)
        self._fits = list(zip(contents.spectra, contents.models, strict=True))
        energy = np.concatenate([data.energy for data in contents.spectra])
        self._x = Abscissa(energy, unit or contents.spectra[0].unit)

    def nk(self, axes: Axes) -> None:
        shown = []
        for number, (data, model) in enumerate(self._fits):
            errors = _index_errors(data)
            parts = [("n", "real"), ("k", "imag")] if data.eps.imag.any() else [("n", "real")]
            for index, (symbol, part) in enumerate(parts):
                style = f"C{2 * number + index}", self._tag(symbol, number)
                self._compare(axes, data, model, "nk", part, getattr(errors, part), *style)
                shown.append(getattr(data.nk, part))
                if rows := list(self._contents.outliers[number]):
                    label = None if index else "outlier"
                    axes.plot(self._x(data.energy[rows]), shown[-1][rows], "rx", label=label)
        self._finish(axes, "n, k", np.concatenate(shown))

    def eps_real(self, axes: Axes) -> None:
        self._eps(axes, "real", "ε′")

    def eps_imag(self, axes: Axes) -> None:
        self._eps(axes, "imag", "ε″")

    def poles(self, axes: Axes) -> None:
        draw_poles(axes, self._fits[0][1], self._x)

    def residuals(self, axes: Axes) -> None:
        axes.axhline(0, color="0.6", linewidth=0.8)
        for number, residual in enumerate(
            residuals_of(self._contents.models, self._contents.fitted)
        ):
            x = self._x(self._contents.fitted[number].energy)
            style = ".-" if len(x) < 200 else "-"
            axes.plot(x, residual.real, style, linewidth=0.8, label=self._tag("ε′", number))
            axes.plot(x, residual.imag, style, linewidth=0.8, label=self._tag("ε″", number))
        self._finish(axes, "(model − data) / error")

    def order(self, axes: Axes) -> None:
        sizes = self._contents.ladder
        axes.plot(list(sizes), [size.S for size in sizes.values()], "o-", label="best found")
        axes.plot(self._contents.best.order, self._result.S, "C3*", markersize=15, label="chosen")
        axes.set(xlabel="order (number of poles)", ylabel="S")
        axes.set_yscale("log" if self._result.S > 0 else "linear")
        axes.locator_params(axis="x", integer=True)
        plain_log_labels(axes)
        axes.legend(fontsize="small")

    def _eps(self, axes: Axes, part: str, symbol: str) -> None:
        single, shown = len(self._fits) == 1, []
        for number, (data, model) in enumerate(self._fits):
            style = ("k", "model") if single else (f"C{number}", self._tag(symbol, number))
            self._compare(axes, data, model, "eps", part, getattr(data, f"error_{part}"), *style)
            shown.append(getattr(data.eps, part))
        if single:
            energy = _dense(*self._fits[0])
            terms = self._fits[0][1].terms(energy)
            for name, values in terms.items():
                label = name.replace("eps_inf", "ε∞") if len(terms) <= _MOST_LABELS else None
                axes.plot(self._x(energy), getattr(values, part), "--", linewidth=1, label=label)
        self._finish(axes, symbol, np.concatenate(shown), terms=single)

    def _compare(
        self,
        axes: Axes,
        data: Spectrum,
        model: Model,
        quantity: str,
        part: str,
        errors: Real,
        colour: str,
        label: str,
    ) -> None:
        """Data as points, the model as a line, and its 68% band."""
        rows = slice(None, None, 1 + len(data) // _MOST_MARKERS)
        bars: Any = errors[rows] if data.weights == "errors" else None
        measured = getattr(getattr(data, quantity), part)[rows]
        marker: Any = {"markersize": 4, "markerfacecolor": "none", "alpha": 0.6}
        if len(data) > _FEW_MARKERS:  # they merge into a stripe, which must not hide the line
            marker = {"markersize": 4, "markeredgewidth": 0, "alpha": 0.2}
        axes.errorbar(self._x(data.energy[rows]), measured, bars, fmt="o", color=colour, **marker)
        energy = _dense(data, model)
        x = self._x(energy)
        axes.plot(
            x,
            getattr(getattr(model, quantity)(energy), part),
            color=colour,
            linewidth=1.3,
            label=label,
        )
        if self._uncertainty:
            low, high = (getattr(e, part) for e in self._uncertainty.band(energy, "eV", quantity))
            axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)

    def _tag(self, symbol: str, number: int) -> str:
        if len(self._fits) == 1:
            return symbol
        return f"{symbol}, {literal(self._fits[number][0].name) or number + 1}"

    def _finish(
        self, axes: Axes, label: str, values: Real | None = None, terms: bool = False
    ) -> None:
        self._x.apply(axes)
        axes.set_ylabel(label)
        if values is not None:
            scale_ordinate(axes, values, terms)
        if len(self._fits) <= 4:
            axes.legend(fontsize="small", ncols=1 + (len(axes.get_legend_handles_labels()[0]) > 4))


def _dense(data: Spectrum, model: Model) -> Real:
    """Energies that resolve every line, so that ringing between the samples shows."""
    low, high = data.energy[[0, -1]]
    lines = model.poles.real[:, None] + model.poles.imag[:, None] * np.linspace(-4, 4, 40)
    return np.union1d(np.geomspace(low, high, 800), lines[(lines > low) & (lines < high)])


def _index_errors(data: Spectrum) -> Complex:
    """Δn + iΔk, by undoing the propagation to ε, or where that is singular by continuing it."""
    n2, k2 = data.nk.real**2, data.nk.imag**2
    real2, imag2, size2 = data.error_real**2 / 4, data.error_imag**2 / 4, n2 + k2
    with np.errstate(divide="ignore", invalid="ignore"):
        undone = np.array([n2 * real2 - k2 * imag2, n2 * imag2 - k2 * real2]) / (size2 * (n2 - k2))
        back = np.array([n2 * real2 + k2 * imag2, n2 * imag2 + k2 * real2]) / size2**2
    valid = (undone > 0).all(axis=0) & (abs(n2 - k2) > 1e-9 * size2)
    dn, dk = np.sqrt(np.nan_to_num(np.where(valid, undone, back)))
    return np.asarray(dn + 1j * dk)
