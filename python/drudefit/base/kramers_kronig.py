"""The change of n across a band that its k demands, by the Kramers-Kronig relation.

In u = ln ω the relation is a convolution, n(u) − n∞ = (2/π) P∫ k(u′) du′ / (1 − exp 2(u − u′)),
which the FFT does on an even grid. Taking every second point gives the principal value.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .arrays import Real

_TAIL = 6.0  # in u, past either end
_LARGEST_STEP, _MOST_STEPS = 2e-3, 2**20
_EDGE, _NOISY_EDGE = 0.02, 0.15  # shares of the band from which the slope at an end is taken
_MEDIAN_FOURTH = 5.64  # of the fourth differences of unit noise


def index_change(
    energy: Real, k: Real, at: Real, guide: Callable[[Real], Real] | None = None
) -> Real:
    """n − n∞ at the energies `at`. Between the samples, k has the shape of `guide`, if given."""
    u, wanted = np.log(energy), np.log(at)
    low, high = min(u[0] - _TAIL, wanted.min()), max(u[-1] + _TAIL, wanted.max())
    step = max(min(np.diff(u).min() / 8, _LARGEST_STEP), (high - low) / _MOST_STEPS)
    grid = np.arange(low, high + step, step)
    below, above = grid < u[0], grid > u[-1]
    inside = grid[~below & ~above]
    if guide is None:
        within = _cubic(u, k, inside)
    else:
        within = guide(np.exp(inside)) + _cubic(u, k - guide(energy), inside)
    values = np.concatenate(
        (_tail(u, k, u[0], grid[below]), within, _tail(u[::-1], k[::-1], u[-1], grid[above]))
    )

    offsets = np.arange(1 - len(grid), len(grid))
    kernel = np.zeros(len(offsets))
    odd = offsets % 2 == 1
    kernel[odd] = -4 * step / np.pi / np.expm1(2 * step * offsets[odd])
    size = 2 ** math.ceil(math.log2(len(offsets)))
    product = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(kernel, size), size)
    return np.asarray(np.interp(wanted, grid, product[len(grid) - 1 : len(offsets)]))


def bulge_of(energy: Real, k: Real) -> float:
    """How far a cubic through k leaves the straight lines between samples, at most."""
    u = np.log(energy)
    bulge = _cubic(u, k, (u[1:] + u[:-1]) / 2) - (k[1:] + k[:-1]) / 2
    return float(np.abs(bulge).max())


def noise_of(values: Real) -> float:
    """Its standard deviation, from the fourth differences, which smooth data hardly have."""
    fourth = np.abs(np.diff(values, 4))
    return float(np.median(fourth)) / _MEDIAN_FOURTH if len(fourth) else 0.0


def _cubic(x: Real, y: Real, at: Real) -> Real:
    """Hermite's, with slopes held back so that a gap beside dense samples does not overshoot."""
    gaps, rises = np.diff(x), np.diff(y)
    slopes = np.gradient(y, x)
    reach = 3 * np.convolve(np.pad(np.abs(rises), 1), np.ones(3), "valid")
    first, last = (np.clip(gaps * each, -reach, reach) for each in (slopes[:-1], slopes[1:]))
    row = np.clip(np.searchsorted(x, at) - 1, 0, len(gaps) - 1)
    t = (at - x[row]) / gaps[row]
    bend = (1 - t) * (first - rises)[row] - t * (last - rises)[row]
    return np.asarray(y[row] + t * rises[row] + t * (1 - t) * bend)


def _tail(u: Real, k: Real, end: float, beyond: Real) -> Real:
    """k past the end at which `u` and `k` begin, with the value and the slope that it has there.

    It is the wing of a Lorentz line in the band, ω/(ω₀² − ω²)². Where k falls more slowly than any
    wing, or rises, it bends over after growing by at most a factor e.
    """
    distance = np.abs(u - end)
    share = np.clip(noise_of(k) / (abs(k[0]) + 1e-300), _EDGE, _NOISY_EDGE)
    near = slice(max(3, int(np.searchsorted(distance, share * distance[-1]))))
    if k[near].min() > 0:
        slope, level = np.polyfit(distance[near], np.log(k[near]), 1)
        level = math.exp(level)
    else:  # noise about zero
        slope, level = 1 / distance[near][-1], float(k[near].mean())
    far_power = 1 if end < u[-1] else 3  # k goes as ω at zero, and as 1/ω³ at infinity
    excess = slope - far_power
    away = np.abs(beyond - end)
    if excess > 0:
        share = excess / (excess + 4)
        shape = ((1 - share) / (1 - share * np.exp(-2 * away))) ** 2
    else:
        length = 1 / max(-excess, 1)
        shape = np.exp(excess * length * np.expm1(-away / length))
    return np.asarray(level * np.exp(-far_power * away) * shape)
