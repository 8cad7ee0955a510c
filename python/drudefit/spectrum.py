"""Measured permittivity with its weights: what every fit starts from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .base.arrays import Complex, Real, as_vector
from .base.checks import check_choice, check_number
from .base.immutable import Immutable, replaced, unchecked
from .base.units import from_energy, get_unit, to_energy
from .errors import InputError

MAX_POINTS = 1_000_000
WEIGHTS = ("relative", "uniform", "loss")

# Beyond these the fourth powers in the basis, squared in H, would overflow.
_ENERGY_LIMITS = (1e-20, 1e12)
_MAGNITUDE_LIMIT = 1e30


class Spectrum(Immutable):
    """ε at N photon energies. Build one with `from_nk`, `from_eps` or `drudefit.load`.

    Attributes:
        energy: photon energies in eV, strictly ascending.
        eps: complex permittivity; loss is ε″ > 0.
        error_real, error_imag: Δε′ and Δε″, by which the fit divides its residuals.
        weights: "errors" if those are error bars, else the rule that made them.
        unit: the unit the data came in, used for reports and plots.
        name, citation: where the data came from.
        notes: what was understood while reading.
        warnings: what was changed, dropped or merged while reading.
    """

    energy: Real
    eps: Complex
    error_real: Real
    error_imag: Real
    weights: str
    unit: str
    name: str
    citation: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise InputError("build a Spectrum with Spectrum.from_nk, Spectrum.from_eps or load")

    @classmethod
    def from_eps(
        cls,
        x: ArrayLike,
        eps: ArrayLike,
        unit: str = "eV",
        error_real: ArrayLike | None = None,
        error_imag: ArrayLike | None = None,
        *,
        weights: str | None = None,
        name: str = "",
        citation: str = "",
    ) -> Spectrum:
        """From complex ε at positions `x`, in any order. Rows at one frequency are averaged.

        Errors are standard deviations, one for all points or one each. Without them
        `weights` applies, "relative" by default: see `with_weights`.
        """
        energy = _energies(x, unit)
        values = _column("eps", eps, len(energy), complex)
        if np.abs(values).max() > _MAGNITUDE_LIMIT:
            raise InputError(f"|eps| exceeds {_MAGNITUDE_LIMIT:g}; check the columns")
        errors = _errors(("error_real", error_real), ("error_imag", error_imag), len(energy))
        if errors and weights is not None:
            raise InputError("give either error bars or weights=, not both")

        rows = len(energy)
        energy, values, errors = _sort_and_merge(energy, values, errors)
        merged = rows - len(energy)
        if errors:
            weights = "errors"
        else:
            weights = "relative" if weights is None else weights
            errors = _weights(values, weights)
        warnings = []
        if merged:
            warnings.append(f"averaged {merged} row(s) into others at the same frequency")
        return unchecked(
            cls,
            energy=energy,
            eps=values,
            error_real=errors[0],
            error_imag=errors[1],
            weights=weights,
            unit=get_unit(unit).name,
            name=str(name),
            citation=str(citation),
            notes=(),
            warnings=tuple(warnings),
        )

    @classmethod
    def from_nk(
        cls,
        x: ArrayLike,
        n: ArrayLike,
        k: ArrayLike | None = None,
        unit: str = "um",
        dn: ArrayLike | None = None,
        dk: ArrayLike | None = None,
        *,
        weights: str | None = None,
        name: str = "",
        citation: str = "",
    ) -> Spectrum:
        """From ε = (n + ik)². Without `k` the material is transparent.

        Independent errors Δn and Δk give Δε′ = 2√((nΔn)² + (kΔk)²), Δε″ = 2√((kΔn)² + (nΔk)²).
        """
        size = len(_energies(x, unit))
        if k is None:
            k = np.zeros(size)
            dk = dn if dk is None else dk
        index, extinction = _column("n", n, size), _column("k", k, size)
        if max(np.abs(index).max(), np.abs(extinction).max()) ** 0.5 > _MAGNITUDE_LIMIT**0.25:
            raise InputError(f"n or k exceeds {_MAGNITUDE_LIMIT**0.5:g}; check the columns")
        real = imag = None
        if errors := _errors(("dn", dn), ("dk", dk), size):
            real = 2 * np.hypot(index * errors[0], extinction * errors[1])
            imag = 2 * np.hypot(extinction * errors[0], index * errors[1])
            if not real.all():
                raise InputError(
                    f"n and k are both zero at index {np.argmin(real)}, so their errors give "
                    "none for ε; remove that row"
                )
        eps = (index + 1j * extinction) ** 2
        return cls.from_eps(x, eps, unit, real, imag, weights=weights, name=name, citation=citation)

    def __len__(self) -> int:
        return len(self.energy)

    @property
    def nk(self) -> Complex:
        """n + ik at each energy."""
        return refractive_index(self.eps)

    def between(
        self, low: float | None = None, high: float | None = None, unit: str = "eV"
    ) -> Spectrum:
        """The points from `low` to `high`, both included. None leaves that side open."""
        x = from_energy(self.energy, unit)
        ends = sorted(
            (
                -np.inf if low is None or low == -np.inf else check_number("low", low),
                np.inf if high is None or high == np.inf else check_number("high", high),
            )
        )
        # The slack keeps an end point that a unit conversion or float32 storage has moved.
        keep = (x >= ends[0] * (1 - 1e-7)) & (x <= ends[1] * (1 + 1e-7))
        if not keep.any():
            raise InputError(
                f"no data between {ends[0]:g} and {ends[1]:g} {unit}: the data run from "
                f"{x.min():.4g} to {x.max():.4g} {unit}; check the limits and their unit"
            )
        return select_rows(self, keep)

    def with_weights(self, weights: str) -> Spectrum:
        """The same data, with its errors replaced by a rule.

        "relative": Δε′ = Δε″ = |ε|, with a floor where ε passes through zero.
        "uniform": Δε′ = Δε″ = 1.
        "loss": Δε″ follows ε″ itself, so that weak absorption is fitted in relative terms.
        """
        real, imag = _weights(self.eps, weights)
        return replaced(self, error_real=real, error_imag=imag, weights=weights)

    def __repr__(self) -> str:
        return f"<Spectrum {self.name!r}: {summary_of(self)}>"


def check_spectrum(data: object) -> Spectrum:
    if not isinstance(data, Spectrum):
        raise InputError(
            f"expected a Spectrum, not {type(data).__name__}; make one with load(), "
            "Spectrum.from_nk() or Spectrum.from_eps()"
        )
    return data


def select_rows(data: Spectrum, rows: slice | NDArray[Any]) -> Spectrum:
    columns = ("energy", "eps", "error_real", "error_imag")
    return replaced(data, **{name: getattr(data, name)[rows] for name in columns})


def with_loss_weights(data: Spectrum, least: float) -> Spectrum:
    """The "loss" rule, with Δε″ no lower than the share `least` of Δε′."""
    size, _ = _weights(data.eps, "relative")
    return replaced(
        data, error_real=size, error_imag=_loss_errors(data.eps, size, least), weights="loss"
    )


def have_error_bars(spectra: Sequence[Spectrum]) -> bool:
    return all(data.weights == "errors" for data in spectra)


def top_energy(spectra: Sequence[Spectrum]) -> float:
    return max(float(data.energy[-1]) for data in spectra)


def interleaved_errors(data: Spectrum) -> Real:
    """Of ε′ and ε″ in turn, to match a complex array that is viewed as real."""
    return np.column_stack((data.error_real, data.error_imag)).ravel()


def gap_at(data: Spectrum, energy: float) -> float:
    """The sample spacing there; zero outside the data."""
    if len(data) == 1 or not data.energy[0] <= energy <= data.energy[-1]:
        return 0.0
    above = max(int(np.searchsorted(data.energy, energy)), 1)
    return float(data.energy[above] - data.energy[above - 1])


def position_of(data: Spectrum, energy: float, digits: int = 4) -> str:
    """Such as "633 nm", in the unit of the data."""
    return f"{from_energy(energy, data.unit):.{digits}g} {get_unit(data.unit).symbol}"


def span_of(data: Spectrum, low: float, high: float, word: str = "to") -> str:
    """Such as "400 to 800 nm", with enough digits to tell the ends apart."""
    first, last = sorted(from_energy([low, high], data.unit))
    digits = next((n for n in range(4, 12) if f"{first:.{n}g}" != f"{last:.{n}g}"), 4)
    return f"{first:.{digits}g} {word} {last:.{digits}g} {get_unit(data.unit).symbol}"


def without_rows(data: Spectrum, rows: Sequence[int]) -> Spectrum:
    return select_rows(data, np.delete(np.arange(len(data)), rows)) if rows else data


def summary_of(data: Spectrum) -> str:
    """Such as "49 points, 0.64 to 6.6 eV, error bars"."""
    weights = "error bars" if data.weights == "errors" else f"{data.weights} weights"
    if len(data) == 1:
        return f"1 point, at {position_of(data, data.energy[0])}, {weights}"
    return f"{len(data)} points, {span_of(data, data.energy[0], data.energy[-1])}, {weights}"


def refractive_index(eps: Complex) -> Complex:
    """The root of ε with n ≥ 0. Adding zero keeps a lossless metal (ε″ = −0) at k > 0."""
    return np.sqrt(eps + 0j)


def _energies(x: ArrayLike, unit: str) -> Real:
    positions = as_vector("x", x)
    if len(positions) == 0:
        raise InputError("the data are empty; give at least one point")
    if len(positions) > MAX_POINTS:
        raise InputError(
            f"{len(positions):,} points is past the limit of {MAX_POINTS:,}; thin the data"
        )
    if positions.min() <= 0:
        raise InputError(
            f"x[{np.argmin(positions)}] is {positions.min():g}, but frequencies and wavelengths "
            "must be positive; remove that row"
        )
    energy = to_energy(positions, unit)
    if energy.min() < _ENERGY_LIMITS[0] or energy.max() > _ENERGY_LIMITS[1]:
        raise InputError(
            f"the photon energies run from {energy.min():.3g} to {energy.max():.3g} eV, outside "
            f"{_ENERGY_LIMITS[0]:g} to {_ENERGY_LIMITS[1]:g} eV; check the unit"
        )
    return energy


def _column(name: str, values: ArrayLike, size: int, dtype: type = float) -> NDArray[Any]:
    column = as_vector(name, values, dtype)
    if np.ndim(values) == 0:
        return np.repeat(column, size)
    if len(column) != size:
        raise InputError(f"{name} has length {len(column)} but x has {size}; they must be equal")
    return column


def _errors(
    first: tuple[str, ArrayLike | None], second: tuple[str, ArrayLike | None], size: int
) -> list[Real]:
    """Both named error columns, checked, or an empty list if neither is given."""
    errors = []
    for name, values in (first, second):
        if values is not None:
            column = _column(name, values, size)
            errors.append(column)
            bad = (column < 1 / _MAGNITUDE_LIMIT) | (column > _MAGNITUDE_LIMIT)
            if bad.any():
                raise InputError(
                    f"{name}[{np.argmax(bad)}] is {column[bad][0]:g}, but errors must be positive "
                    f"({1 / _MAGNITUDE_LIMIT:g} to {_MAGNITUDE_LIMIT:g}); correct it, or leave "
                    "the errors out"
                )
    if len(errors) == 1:
        raise InputError(f"give both {first[0]} and {second[0]}, or neither")
    return errors


def _sort_and_merge(
    energy: Real, eps: Complex, errors: list[Real]
) -> tuple[Real, Complex, list[Real]]:
    if (energy[1:] > energy[:-1]).all():
        return energy, eps, errors
    # Ties are ordered too, so that not even rounding depends on the order of the rows.
    order = np.lexsort((*errors, eps.imag, eps.real, energy))
    energy, eps = energy[order], eps[order]
    errors = [error[order] for error in errors]
    first = np.flatnonzero(np.diff(energy, prepend=0.0))
    if len(first) == len(energy):
        return energy, eps, errors
    weights = [error**-2 for error in errors] or [np.ones(len(energy))] * 2
    totals = [np.add.reduceat(weight, first) for weight in weights]
    real = np.add.reduceat(eps.real * weights[0], first) / totals[0]
    imag = np.add.reduceat(eps.imag * weights[1], first) / totals[1]
    merged_errors = [total**-0.5 for total in totals] if errors else []
    return energy[first], real + 1j * imag, merged_errors


def _weights(eps: Complex, rule: str) -> list[Real]:
    if check_choice("weights", rule, WEIGHTS) == "uniform":
        return [np.ones(len(eps))] * 2
    size = np.abs(eps)
    typical = float(np.median(size))
    size = np.maximum(size, 0.1 * (typical if 1 / _MAGNITUDE_LIMIT < typical < 1 else 1))
    if rule == "relative":
        return [size, size]
    return [size, _loss_errors(eps, size, 1e-5)]


def _loss_errors(eps: Complex, size: Real, least: float) -> Real:
    """A loss that is 10% off counts as much as an ε′ that is 1% off."""
    return np.asarray(np.clip(10 * np.abs(eps.imag), least * size, size))
