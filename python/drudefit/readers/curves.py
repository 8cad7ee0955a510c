"""n and k given apart, each on a grid of its own, brought onto one grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Real
from ..base.units import get_unit
from ..spectrum import Spectrum
from .log import Log

NEGLIGIBLE_K = 1e-4

# Grid ends that differ by float32 storage or by a unit conversion still count as equal.
_SLACK = 1e-6


class Curve(NamedTuple):
    """One quantity at positions `x`. A formula also knows its `exact` value in between."""

    x: Real
    values: Real
    errors: Real | None = None
    exact: Callable[[Real], Real] | None = None

    def inside(self, low: float, high: float) -> Real:
        return self.x[(self.x >= low * (1 - _SLACK)) & (self.x <= high * (1 + _SLACK))]

    def on(self, x: Real) -> Curve:
        """Interpolated linearly, which needs ascending positions."""
        values = np.interp(x, self.x, self.values)
        if self.exact is not None:
            exact = self.exact(x)
            values = np.where(np.isfinite(exact), exact, values)
        return Curve(x, values, None if self.errors is None else np.interp(x, self.x, self.errors))


def nk_spectrum(n: Curve, k: Curve | None, unit: str, log: Log) -> Spectrum:
    """The Spectrum of n and k, whose positions are both in `unit`."""
    if k is None:
        log.notes.append("no k is given, so the material is taken as transparent (k = 0)")
    elif not np.array_equal(n.x, k.x):
        n, k = _share_grid(_ascending("n", n, log), _ascending("k", k, log), unit, log)
    if negative := np.count_nonzero(n.values < 0):
        log.warnings.append(
            f"n is negative at {negative} point(s), kept as given; ε = (n + ik)² has gain there"
        )
    if k is None:
        return Spectrum.from_nk(n.x, n.values, None, unit, n.errors)
    report_gain("k", k.values, log)
    return Spectrum.from_nk(n.x, n.values, k.values, unit, n.errors, k.errors)


def report_gain(name: str, loss: Real, log: Log) -> None:
    if negative := np.count_nonzero(loss < 0):
        log.warnings.append(
            f"{name} is negative at {negative} of {len(loss)} points (down to {loss.min():.3g}), "
            "kept as given; a passive model cannot follow it there"
        )


def _ascending(name: str, curve: Curve, log: Log) -> Curve:
    x, group, count = np.unique(curve.x, return_inverse=True, return_counts=True)
    if merged := len(curve.x) - len(x):
        log.warnings.append(f"averaged {merged} row(s) of {name} into others at the same frequency")
    errors = None if curve.errors is None else np.sqrt(np.bincount(group, curve.errors**2)) / count
    return Curve(x, np.bincount(group, curve.values) / count, errors, curve.exact)


def _share_grid(n: Curve, k: Curve, unit: str, log: Log) -> tuple[Curve, Curve | None]:
    def span(x: Real) -> str:
        return f"{x[0]:.4g} to {x[-1]:.4g} {get_unit(unit).symbol}"

    if len(n.x) == len(k.x) and np.allclose(n.x, k.x, rtol=_SLACK, atol=0):
        return n, k
    low, high = max(n.x[0], k.x[0]), min(n.x[-1], k.x[-1])
    on_n, on_k = n.inside(low, high), k.inside(low, high)
    if low > high * (1 + _SLACK):
        log.warnings.append(
            f"n ({span(n.x)}) and k ({span(k.x)}) do not overlap; kept n, with k = 0"
        )
        return n, None

    moved, kept, overlap = ("k", "n", on_n) if len(on_n) >= len(on_k) else ("n", "k", on_k)
    if moved == "k" or n.exact is None:
        log.warnings.append(f"interpolated {moved} onto the grid of {kept}, {span(overlap)}")
    below, above = n.x[n.x < low * (1 - _SLACK)], n.x[n.x > high * (1 + _SLACK)]
    parts = [overlap]
    for beyond, last_k in ((below, k.values[0]), (above, k.values[-1])):
        if len(beyond) and abs(last_k) < NEGLIGIBLE_K:
            parts.append(beyond)
            log.warnings.append(f"took k = 0 from {span(beyond)}: its table ends at {last_k:.2g}")
        elif len(beyond):
            log.warnings.append(
                f"dropped {len(beyond)} point(s) of n from {span(beyond)}, where k is not known"
            )
    if unused := len(k.x) - len(on_k):
        log.warnings.append(f"dropped {unused} point(s) of k outside the range of n, {span(n.x)}")
    x = np.concatenate(parts)
    k = k.on(x)
    k.values[len(overlap) :] = 0
    return n.on(x), k
