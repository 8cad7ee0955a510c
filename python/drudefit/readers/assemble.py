"""From the quantities that a file holds to one Spectrum."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Real
from ..base.units import Unit, from_energy, to_energy
from ..errors import InputError
from ..spectrum import Spectrum
from .curves import Curve, nk_spectrum, report_gain
from .log import Log
from .tables.series import Series


def assemble(series: Sequence[Series], log: Log) -> Spectrum:
    unit = series[0].unit
    curves = {
        quantity: _join(quantity, [_in(unit, s) for s in series if s.quantity == quantity], log)
        for quantity in dict.fromkeys(s.quantity for s in series)
    }
    found = sorted(curves)
    if found not in (["n"], ["k", "n"], ["eps1"], ["eps1", "eps2"], ["eps1", "tand"]):
        raise InputError(
            "the file has k only; load the file that holds n, and give this one as k_source="
            if found == ["k"]
            else f"the file has {' and '.join(found)}, but needs n and k, or eps1 with eps2 or "
            "tand; choose the columns with columns="
        )
    if len({curve.errors is None for curve in curves.values()}) > 1:
        raise InputError(
            f"only one of {' and '.join(found)} has errors; add the other's, "
            "or skip the error column with columns="
        )
    if "eps1" in curves:
        return _eps_spectrum(curves, unit, log)
    n, k = curves["n"], curves.get("k")
    if k is None:
        _check_single_block(n)
    else:
        k = k._replace(values=_as_loss("k", k.values, "n − ik", log))
    return nk_spectrum(n, k, unit.name, log)


def overlap(first: Series, second: Series) -> bool:
    x, other = first.curve.x, _in(first.unit, second).x
    return bool(max(x.min(), other.min()) <= min(x.max(), other.max()) * (1 + 1e-6))


def _in(unit: Unit, series: Series) -> Curve:
    if series.unit == unit:
        return series.curve
    x = from_energy(to_energy(series.curve.x, series.unit.name), unit.name)
    return Curve(x, series.curve.values, series.curve.errors)


def _join(quantity: str, blocks: list[Curve], log: Log) -> Curve:
    """Blocks over different ranges continue each other; over one range they are rivals."""
    if len(blocks) == 1:
        return blocks[0]
    spans = sorted((block.x.min(), block.x.max()) for block in blocks)
    if any(low < high for (_, high), (low, _) in itertools.pairwise(spans)):
        raise InputError(
            f"the file holds {len(blocks)} sets of {quantity} over the same range; "
            "keep one, or choose with columns= if they stand side by side"
        )
    errors = [block.errors for block in blocks if block.errors is not None]
    if 0 < len(errors) < len(blocks):
        raise InputError(f"only some blocks of {quantity} have errors; give them in all or none")
    log.notes.append(f"joined {len(blocks)} blocks of {quantity}")
    x = np.concatenate([block.x for block in blocks])
    values = np.concatenate([block.values for block in blocks])
    return Curve(x, values, np.concatenate(errors) if errors else None)


def _check_single_block(n: Curve) -> None:
    """Refuses a second sweep that is mostly 30% or more off the first, as k would be."""
    steps = np.sign(np.diff(n.x))
    restarts = np.flatnonzero(steps == -np.sign(steps.sum())) + 1
    if len(restarts) != 1 or not 1 < restarts[0] < len(n.x) - 1:
        return
    first = np.argsort(n.x[: restarts[0]])
    later = slice(restarts[0], None)
    earlier = np.interp(n.x[later], n.x[first], n.values[first], left=np.nan, right=np.nan)
    gaps = np.abs(n.values[later] - earlier) - 0.3 * np.abs(earlier)
    if np.count_nonzero(gaps > 0) > np.count_nonzero(gaps <= 0):
        raise InputError(
            "the positions run twice, as if k followed n; put a header such as 'x,k' above "
            "the second block, or move it to a file for k_source="
        )


def _as_loss(name: str, values: Real, convention: str, log: Log) -> Real:
    if values.max() > 0 or values.min() == 0:
        return values
    log.warnings.append(
        f"{name} is negative throughout, which is the {convention} sign convention; "
        f"converted it to {name} > 0 for loss"
    )
    return np.abs(values)


def _eps_spectrum(curves: dict[str, Curve], unit: Unit, log: Log) -> Spectrum:
    real = curves["eps1"]
    imag = curves.get("eps2") or curves.get("tand")
    if imag is None:
        log.notes.append("no ε″ is given, so the material is taken as lossless")
        imag = real._replace(values=np.zeros(len(real.x)))
    if len(real.x) != len(imag.x) or not np.allclose(real.x, imag.x, rtol=1e-6, atol=0):
        raise InputError("ε′ and the loss are on different grids; give them at the same positions")
    loss, error = imag.values, imag.errors
    if "tand" in curves:  # ε″ = ε′ tan δ
        with np.errstate(over="ignore"):
            loss = real.values * imag.values
            if real.errors is not None and error is not None:
                error = np.hypot(imag.values * real.errors, real.values * error)
    loss = _as_loss("ε″", loss, "ε′ − iε″", log)
    report_gain("ε″", loss, log)
    eps = real.values.astype(complex)
    eps.imag = loss
    return Spectrum.from_eps(real.x, eps, unit.name, real.errors, error)
