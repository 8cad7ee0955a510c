"""Which new pair would lower the misfit most, among a grid of positions and widths.

A pair that may not be negative gets no weight, and so no gradient, unless it starts where the
residual wants it. Blind starts then lead nowhere, and growth stalls.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Complex, Real
from ..core.coordinates import Pair
from ..core.native import Damping
from ..spectrum import Spectrum, interleaved_errors
from .solution import Solution

_CENTRES, _WIDTHS = 40, 5
_OUTSIDE = np.array([1.1, 1.4, 2.5, 8.0])  # factors beyond either end of the data
# The part of a line that the present terms cannot mimic counts as at least this share of it.
_TRUST = 0.01


def promising_pairs(present: Solution, count: int) -> list[Pair]:
    """The `count` best, no two of them alike, best first."""
    if present.constraints.is_lossless:
        return []
    frequency, width = _candidates(present)
    gain = np.zeros(len(frequency))
    for data, residual in zip(present.spectra, present.residuals, strict=True):
        gain += _gains(present, data, residual, frequency, width)
    pairs: list[Pair] = []
    while len(pairs) < count and gain.max() > 0:
        best = gain.argmax()
        pairs.append((float(frequency[best]), float(width[best])))
        is_near = abs(frequency - frequency[best]) < np.minimum(width, width[best])
        gain[is_near & (abs(np.log(width / width[best])) < 1.5)] = 0
    return pairs


def _candidates(present: Solution) -> tuple[Real, Real]:
    """ω₀ and Γ: from the sample spacing, or a tenth of the distance to the data, to about ω₀."""
    energy = max((data.energy for data in present.spectra), key=len)
    power = sum(abs(r) ** 2 for r in present.residuals if len(r) == len(energy))
    # Half of the centres go where the misfit is.
    density = np.cumsum(power / (np.sum(power) or 1) + 1 / len(energy))
    rows = np.unique(np.searchsorted(density, np.linspace(0, density[-1], _CENTRES)))
    gaps = np.gradient(energy)[rows] if len(energy) > 1 else energy
    outside = np.concatenate((energy[0] / _OUTSIDE, energy[-1] * _OUTSIDE))
    centres = np.minimum(np.concatenate((energy[rows], outside)), present.constraints.max_pole)
    widest = centres * (3 if present.constraints.damping is Damping.ANY else 1.8)
    narrowest = np.minimum(np.concatenate((1.2 * gaps, 0.02 * outside)), widest)
    steps = np.linspace(0, 1, _WIDTHS)[:, None]
    return np.tile(centres, _WIDTHS), np.ravel(narrowest * (widest / narrowest) ** steps)


def _gains(
    present: Solution, data: Spectrum, residual: Complex, frequency: Real, width: Real
) -> Real:
    """The fall of E from each line, if the present terms make room for it to first order."""
    w = data.energy
    scale = 1 / interleaved_errors(data)
    span = np.linalg.qr((_present_directions(present, w).view(float) * scale).T)[0]
    wanted = -residual.view(float)
    wanted = wanted - span @ (wanted @ span)
    response = line_responses(frequency, width, w)
    lines = response.view(float) * scale
    along = lines @ span
    pull = lines @ wanted
    length = np.einsum("ij,ij->i", lines, lines)
    length = (1 + _TRUST) * length - np.einsum("ij,ij->i", along, along)
    if present.constraints.non_negative:
        pull = np.maximum(pull, 0)
    return np.asarray(pull**2 / length)


def _present_directions(present: Solution, w: Real) -> Complex:
    """How ε can change through the weights and the poles that the model has."""
    poles = present.poles
    frequency, width = np.reshape(poles.pairs, (-1, 2)).T
    pairs = line_responses(frequency, width, w)
    rates = np.array(poles.drude + poles.debye)
    relaxing = 1 / np.subtract.outer(rates, 1j * w)
    directions = [np.ones(len(w)), pairs, pairs**2, pairs**2 * (1j * w), relaxing, relaxing**2]
    if poles.drude or poles.ohm:
        directions.append(1j / w)
    return np.vstack(directions)


def line_responses(frequency: Real, width: Real, w: Real) -> Complex:
    """1 / (ω₀² − ω² − iωΓ), indexed [line, energy]."""
    return np.asarray(1 / (np.subtract.outer(frequency**2, w**2) - 1j * np.outer(width, w)))
