"""What the rows around one row say that it should be."""

from __future__ import annotations

import itertools
import math
import operator
import statistics

import numpy as np

from ..base.arrays import Real
from ..core.native import compiled
from ..spectrum import Spectrum

FEWEST_ROWS = 8
_NEIGHBOURS = 8  # through which a cubic is laid
_UNEVEN = 10  # across a gap this many times the usual one, the neighbours say too little
# By how much a row must stand out: in units of its neighbours' scatter, and of their steps.
_SCATTERS, _STEPS, _STEPS_AT_AN_END = 8, 1.5, 3
# And by how much to matter: in error bars, or else as a share of |ε|. A row that is not this many
# times further off, or that has few neighbours on one side, must stand out more.
_ERROR_BARS, _SHARE = 6, 0.04
_GROSS, _FURTHER = 6, 5
# An n or k that is off by the first factor is gross, from this share of the least change on.
_SLIP, _SLIP_SHARE = 4, 0.1
_STEADY, _SCATTERS_OF_A_SLIP = 0.15, 3


def least_change(data: Spectrum) -> Real:
    """The least change of ε that matters, at each row."""
    if data.weights == "uniform":
        return _SHARE * np.maximum(abs(data.eps), 0.1)
    error = np.minimum(data.error_real, data.error_imag)
    return error * (_ERROR_BARS if data.weights == "errors" else _SHARE)


class Neighbourhoods:
    """n and k, as two rows of values, against the logarithm of the energy."""

    def __init__(self, data: Spectrum) -> None:
        self._data = data
        index = data.nk
        # Noise may take a metal's ε″ below zero, where the usual root jumps.
        if data.eps.imag.min() < 0:
            index[(data.eps.real < 0) & (data.eps.imag < 0)] *= -1
        self._index = index
        self._values = index.view(float).reshape(-1, 2).T

    def suspects(self) -> list[int]:
        """Rows that leave the run of the curve by more than those further on, the worst first."""
        return compiled.suspects(self._index, least_change(self._data), _SLIP_SHARE)

    def stands_out(self, row: int, absent: set[int]) -> bool:
        """Whether the rows around this one, but for those `absent`, contradict it."""
        run, size = range(row, row + 1), len(self._data)
        nearest = sorted(neighbours(run, absent, size, 4))
        if len(nearest) < 4:
            return False
        line, is_far = compiled.departure(
            self._index, self._data.energy, row, nearest, _STEPS, _STEPS_AT_AN_END
        )
        if not any(is_far):
            return False
        weight = self._weight(row, line, nearest)
        own = self._index.item(row)
        sizes = (abs(own.real), abs(line.real)), (abs(own.imag), abs(line.imag))
        slipped = [max(both) > _SLIP * min(both) for both in sizes]
        least = 1 if self._data.weights == "errors" else _SLIP_SHARE
        if any(map(operator.and_, slipped, is_far)) and own.real and own.imag and weight > least:
            weight = math.inf
        is_central = nearest[1] < row < nearest[2]
        if weight < (1 if is_central else _GROSS / 2):
            return False
        others = neighbours(run, absent, size, 4 * _NEIGHBOURS)
        energies = map(self._data.energy.item, sorted((*nearest, row)))
        gaps = [math.log(high / low) for low, high in itertools.pairwise(energies)]
        if len(others) < FEWEST_ROWS - 1 or max(gaps) > _UNEVEN * statistics.median(gaps):
            return False
        if self._continues_eps(row, others[:2]):
            return False
        limit = _SCATTERS * (1 if weight > _GROSS else _FURTHER)
        if weight == math.inf:  # a small n or k must not be judged by the bends of a peak nearby
            others = others[: _NEIGHBOURS + 4]
            if self._is_smooth_in_ratio(others, slipped):
                limit = _SCATTERS_OF_A_SLIP
        return bool(((self._scatters(run, others) > limit) & is_far).any())

    def _is_smooth_in_ratio(self, others: list[int], parts: list[bool]) -> bool:
        """Whether n or k changes by so steady a factor a row that noise cannot have made a slip."""
        rows = sorted(others[:_NEIGHBOURS])
        values = self._values[parts][:, rows]
        if not (values > 0).all():
            return False
        rates = np.diff(np.log(values)) / np.diff(rows)
        return all(statistics.median(part) < _STEADY for part in abs(np.diff(rates)).tolist())

    def _continues_eps(self, row: int, pair: list[int]) -> bool:
        """Where ε passes through zero, n and k turn a corner although ε is straight."""
        energy, eps = self._data.energy, self._data.eps
        if abs(eps.item(row)) >= 1:
            return False
        slope = np.diff(eps[pair]) / np.diff(energy[pair])
        expected = eps[pair[0]] + slope[0] * (energy[row] - energy[pair[0]])
        return bool(abs(eps[row] - expected) < 0.3 * abs(eps[row] - eps[pair[0]]))

    def _weight(self, row: int, line: complex, nearest: list[int]) -> float:
        """How far the row is off the line, in units of the least that matters."""
        data = self._data
        change = data.eps.item(row) - line**2
        if data.weights == "uniform":
            return float(abs(change) / (_SHARE * max(abs(data.eps[nearest]).min(), 0.1)))
        real = change.real / min(map(data.error_real.item, nearest))
        imag = change.imag / min(map(data.error_imag.item, nearest))
        return math.hypot(real, imag) / (_ERROR_BARS if data.weights == "errors" else _SHARE)

    def _scatters(self, run: range, others: list[int]) -> Real:
        """How far n and k are from the cubic through the near rows, in units of its error."""
        near = others[:_NEIGHBOURS]
        rows = [*near, run[0]]
        powers = np.vander(_offsets(self._data, run, rows), 4)
        influence = np.linalg.lstsq(powers[:-1].T, powers.T)[0].T
        off = abs(self._values[:, rows] - self._values[:, near] @ influence.T)
        scatter = np.sqrt((off[:, :-1] ** 2).sum(axis=1) / (len(near) - 4))
        # A few neighbours may lie on a cubic by chance, however noisy the data are.
        bends = abs(np.diff(self._values[:, sorted(others)], 2)).tolist()
        noise = [statistics.median(part) / 2 for part in bends]
        error = np.maximum(np.maximum(scatter, noise), 0.2 * scatter.max() + 1e-15)
        leverage = max(float(np.linalg.norm(influence[-1])), 1)
        return np.asarray(off[:, -1] / (error * leverage))


def neighbours(run: range, absent: set[int], size: int, count: int = _NEIGHBOURS) -> list[int]:
    """The rows around a run that are not `absent`, the nearest first."""
    found: list[int] = []
    below, above = run[0] - 1, run[-1] + 1
    while len(found) < count and (below >= 0 or above < size):
        found += [row for row in (below, above) if 0 <= row < size and row not in absent]
        below, above = below - 1, above + 1
    return found[:count]


def is_a_line(data: Spectrum, run: range, near: list[int]) -> bool:
    """A true line absorbs, and has tails: ε′ rises towards it from below, and is low just above."""
    eps = data.eps
    if len(near) < 5 or eps[run].imag.max() < eps[near[:2]].imag.min():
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


def _offsets(data: Spectrum, run: range, rows: list[int]) -> Real:
    """From the middle of the run, in the logarithm of the energy, scaled to at most 1."""
    x = np.log(data.energy[rows] / statistics.fmean(map(data.energy.item, run)))
    return np.asarray(x / abs(x).max())
