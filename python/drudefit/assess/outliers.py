"""Rows that their neighbours contradict: typing errors, placeholders, glitches.

They are sought without a model, since a fit can spend a pole on a bad row, or be pulled off all
the others by it.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Complex, Real
from ..spectrum import Spectrum, without_rows

_FEWEST_ROWS = 8
_NEIGHBOURS = 8  # through which a cubic says what a row should be
_LONGEST_RUN = 3  # of bad rows side by side
_UNEVEN = 10  # across a gap this many times the usual one, the neighbours say too little
_MOST_SUSPECTS = 50  # that turn out to be sound
# By how much a row must stand out: in units of its neighbours' scatter, and of their steps.
_SCATTERS, _STEPS, _STEPS_AT_AN_END = 8, 1.5, 3
# And by how much to matter: in error bars, or else as a share of |ε|. A row that is only a little
# off, or that has few neighbours on one side, must stand out further.
_ERROR_BARS, _SHARE = 6, 0.04
_GROSS, _FURTHER = 6, 5


def outliers_of(data: Spectrum) -> tuple[int, ...]:
    """Their indices, ascending."""
    found = set(_placeholders(data))
    if len(data) < _FEWEST_ROWS:
        return tuple(sorted(found))
    table = _Table(data)
    suspects = table.suspects()
    for _ in range(2):  # once a bad row is out of the way, one nearby may show
        before, sound = len(found), 0
        for row in suspects:
            if row not in found and sound < _MOST_SUSPECTS:
                run = table.bad_run_at(row, found)
                found.update(run)
                sound += not run
        if len(found) == before:
            break
    return tuple(sorted(found))


def with_lone_misses(data: Spectrum, known: tuple[int, ...], residual: Complex) -> tuple[int, ...]:
    """The `known` outliers, and those that stand out in the residual of a fit without them."""
    rows = np.delete(np.arange(len(data)), list(known))
    lone = rows[_lone_misses(without_rows(data, known), residual)]
    return tuple(sorted((*known, *lone.tolist())))


def _lone_misses(data: Spectrum, residual: Complex) -> list[int]:
    """Rows that a model misses far more than their neighbours, and than the table as a whole."""
    if len(data) < _FEWEST_ROWS:
        return []
    size = abs(residual)
    missed = np.hypot(residual.real * data.error_real, residual.imag * data.error_imag)
    matters = size > _ERROR_BARS if data.weights == "errors" else missed > _SHARE * abs(data.eps)
    lone = []
    for row in np.flatnonzero(matters & (size > _SCATTERS * np.median(size))).tolist():
        run = range(row, row + 1)
        near = _neighbours(run, set(), len(data))[:_NEIGHBOURS]
        stands_alone = size[row] > 4 * max(size[near[:2]].min(), np.median(size[near]))
        if stands_alone and not _is_a_line(data, run, near):
            lone.append(row)
    return lone


def _placeholders(data: Spectrum) -> list[int]:
    """Rows of n = k = 0, unless a lossless ε passes through zero there."""
    is_zero = data.eps == 0
    if not 0 < np.count_nonzero(is_zero) < len(data) / 2:
        return []
    others = data.eps[~is_zero]
    crosses = not others.imag.any() and others.real.min() < 0 < others.real.max()
    return [] if crosses else list(np.flatnonzero(is_zero).tolist())


class _Table:
    """n and k, as two rows of values, against the logarithm of the energy."""

    def __init__(self, data: Spectrum) -> None:
        self._data = data
        # Noise may take a metal's ε″ below zero, where the usual root jumps.
        index = np.where((data.eps.real < 0) & (data.eps.imag < 0), -data.nk, data.nk)
        self._values = values = np.array((index.real, index.imag))
        # Second differences, and first ones at the ends.
        self._bend = abs(np.diff(values, 2, prepend=values[:, :1], append=values[:, -1:]))

    def suspects(self) -> list[int]:
        """Rows that leave the run of the curve by more than those further on, the worst first."""
        values, bend, last = self._values, self._bend, len(self._data) - 1
        rows = np.arange(last + 1)
        if self._data.weights in ("relative", "uniform"):
            rows = np.flatnonzero(bend.max(axis=0) > _SHARE / 4 * abs(values).max(axis=0))
            if not len(rows):
                return []
        window = np.clip(rows + np.arange(-3, 4)[:, None], 0, last)
        jump = abs(values[:, rows] - np.sort(values[:, window], axis=1)[:, 3])
        is_end = (rows == 0) | (rows == last)
        jump[:, is_end] = bend[:, rows[is_end]]
        further = np.clip(rows + np.array([[-5], [-4], [4], [5]]), 1, last - 1)
        jump[jump <= 4 * np.sort(bend[:, further], axis=1)[:, 1]] = 0
        height = jump.max(axis=0)
        return list(rows[np.argsort(-height)[: np.count_nonzero(height)]].tolist())

    def bad_run_at(self, row: int, known: set[int]) -> range:
        """The shortest run of rows through this one that is wrong; empty if there is none."""
        last = len(self._data) - 1
        for length in range(1, _LONGEST_RUN + 1):
            for first in range(max(row - length + 1, 0), min(row, last - length + 1) + 1):
                run = range(first, first + length)
                is_inside = first > 1 and run[-1] < last - 1
                if (length == 1 or is_inside) and self._stands_out(run, known):
                    return range(0) if self._holds_a_line(run, known) else run
        return range(0)

    def _holds_a_line(self, run: range, known: set[int]) -> bool:
        """As a whole, or on one row with its tails on the others."""
        for part in {run, *(range(row, row + 1) for row in run)}:
            near = _neighbours(part, known, len(self._data))[:_NEIGHBOURS]
            if _is_a_line(self._data, part, near):
                return True
        return False

    def _stands_out(self, run: range, known: set[int]) -> bool:
        others = _neighbours(run, known, len(self._data))
        if len(others) < _FEWEST_ROWS - 1:
            return False
        nearest, near = sorted(others[:4]), others[:_NEIGHBOURS]
        gaps = np.diff(np.log(self._data.energy[sorted((*nearest, *run))]))
        if gaps.max() > _UNEVEN * np.median(gaps):
            return False
        line, is_far = self._leaves_the_line(run, nearest)
        if not is_far.any(axis=0).all():
            return False
        weight = self._weight(run, line, nearest).min()
        is_central = nearest[1] < run[0] < nearest[2]
        if weight < (1 if is_central else _GROSS / 2):
            return False
        limit = _SCATTERS * (1 if weight > _GROSS else _FURTHER)
        stands_out = is_far & (self._scatters(run, near, others) > limit)
        return bool(stands_out.any(axis=0).all())

    def _leaves_the_line(self, run: range, nearest: list[int]) -> tuple[Real, NDArray[np.bool_]]:
        """The line through the nearest rows, and where n and k are further off than those vary."""
        energy, values = self._data.energy, self._values[:, nearest]
        line = np.array([np.interp(energy[run], energy[nearest], part) for part in values])
        x = np.log(energy[nearest])
        reach = abs(np.log(energy[run]) - x[:, None]).min(axis=0).max()
        share = np.maximum(1 / np.diff(nearest), reach / np.diff(x))  # of a step, up to the run
        step = (abs(np.diff(values)) * share).max(axis=1, keepdims=True)
        is_end = not nearest[0] < run[0] < nearest[-1]
        limit = step * (_STEPS_AT_AN_END if is_end else _STEPS)
        return line, abs(self._values[:, run] - line) > limit

    def _weight(self, run: range, line: Real, nearest: list[int]) -> Real:
        """How far each row is off the line, in units of the least that matters."""
        data = self._data
        change = data.eps[run] - (line[0] + 1j * line[1]) ** 2
        if data.weights == "uniform":
            return np.asarray(abs(change) / (_SHARE * max(abs(data.eps[nearest]).min(), 0.1)))
        real = change.real / data.error_real[nearest].min()
        imag = change.imag / data.error_imag[nearest].min()
        least = _ERROR_BARS if data.weights == "errors" else _SHARE
        return np.asarray(np.hypot(real, imag) / least)

    def _scatters(self, run: range, near: list[int], others: list[int]) -> Real:
        """How far n and k are from the cubic through the near rows, in units of its error."""
        powers = np.vander(_offsets(self._data, run, [*near, *run]), 4)
        influence = powers @ np.linalg.pinv(powers[: len(near)])
        off = abs(self._values[:, [*near, *run]] - self._values[:, near] @ influence.T)
        scatter = np.sqrt((off[:, : len(near)] ** 2).sum(axis=1) / (len(near) - 4))
        # A few neighbours may lie on a cubic by chance, however noisy the data are.
        noise = np.median(self._bend[:, others], axis=1) / 2
        error = np.maximum(np.maximum(scatter, noise), 0.2 * scatter.max() + 1e-15)
        leverage = np.maximum(np.linalg.norm(influence[len(near) :], axis=1), 1)
        return np.asarray(off[:, len(near) :] / np.outer(error, leverage))


def _neighbours(run: range, known: set[int], size: int) -> list[int]:
    """The rows around a run that are not known to be bad, the nearest first."""
    around = range(max(run[0] - 16, 0), min(run[-1] + 17, size))
    others = [row for row in around if row not in run and row not in known]
    return sorted(others, key=lambda row: abs(2 * row - run[0] - run[-1]))


def _offsets(data: Spectrum, run: range, rows: list[int]) -> Real:
    """From the middle of the run, in the logarithm of the energy, scaled to at most 1."""
    x = np.log(data.energy[rows] / data.energy[run].mean())
    return np.asarray(x / abs(x).max())


def _is_a_line(data: Spectrum, run: range, near: list[int]) -> bool:
    """A true line absorbs, and has tails: ε′ rises towards it from below, and is low just above."""
    eps = data.eps
    if eps[run].imag.max() < eps[near[:2]].imag.min():
        return False
    x = _offsets(data, run, near)
    powers = np.vander(x, 3)
    columns = np.column_stack((-1 / x, eps[near].real))
    tail, rest = (columns - powers @ np.linalg.lstsq(powers, columns)[0]).T
    strength = tail @ rest / np.linalg.norm(tail)
    scatter = np.sqrt(max(rest @ rest - strength**2, 0) / (len(near) - 4))
    # Faint tails beside a tall peak need a very narrow line, and so must be very plain.
    is_faint = strength < 0.02 * abs(eps[run] - eps[near[0]]).max()
    return bool(strength > (15 if is_faint else 2) * scatter + 1e-9 * abs(eps[near]).max())
