"""log ζ, the paper's and the default one: see detail/penalty.hpp and detail/spacing.hpp."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Real
from ..core.constraints import is_on
from ..options import Penalty
from .sections import Sections

_CELLS = 128
_CLUSTER_CELLS, _CLUSTER_APART, _MARGIN = 6, 6, 2
_HEADROOM, _PRICE, _ONSET, _APART = 1.15, 0.5, 0.1, 0.02


class Spacing:
    """A smooth upper envelope of the gaps between samples."""

    def __init__(self, energies: Sequence[Real]) -> None:
        energy = np.sort(np.concatenate(energies))
        self.low, self.high = energy[0], energy[-1]
        gaps = np.diff(energy, append=self.high)
        self.largest = gaps.max()
        self._cell = max(math.log(self.high / self.low), 1e-9) / _CELLS
        edges = self.low * np.exp(self._cell * np.arange(_CELLS + 1))
        edges[0] = self.low
        first = np.searchsorted(energy, edges, side="right") - 1
        widest = np.maximum(np.maximum.reduceat(gaps, first[:-1]), gaps[first[1:]])
        padded = np.pad(np.maximum(widest, 1e-9 * self.low), 2, mode="edge")
        self._knots = np.log(np.max((padded[:-2], padded[1:-1], padded[2:]), axis=0))
        longest = math.exp(_CLUSTER_CELLS * self._cell)
        self._clusters = list(_clusters(max(energies, key=len).tolist(), longest))

    def at(self, w: Real) -> tuple[Real, Real]:
        """log(gap) and its slope with respect to log ω."""
        log_gap, slope = self._envelope(w)
        for low, high, gap in self._clusters:
            t = ((w - w.clip(low, high)) / (_MARGIN * gap)).clip(-1, 1)
            share, depth = t**2 * (3 - 2 * abs(t)), log_gap - math.log(gap)
            slope = share * slope + 6 * t * (1 - abs(t)) * w / (_MARGIN * gap) * depth
            log_gap = log_gap - (1 - share) * depth
        return log_gap, slope

    def _envelope(self, w: Real) -> tuple[Real, Real]:
        position = (np.log(w / self.low) / self._cell).clip(0, _CELLS)
        cell = np.minimum(position.astype(int), _CELLS - 1)
        t, (left, middle, right) = position - cell, self._knots[cell + np.arange(3)[:, None]]
        rise, bend = middle - left, right - 2 * middle + left
        slope = (rise + t * bend) / self._cell * ((w > self.low) & (w < self.high))
        return (left + middle) / 2 + t * (rise + t * bend / 2), slope


def _clusters(energy: list[float], longest: float) -> Iterator[tuple[float, float, float]]:
    """The ends and the widest gap of each: see detail/clusters.hpp."""
    gaps, taken = np.diff(energy).tolist(), 0
    for first in range(1, len(energy) - 3):
        if first <= taken:
            continue
        widest = gaps[first]
        for last in range(first + 2, len(energy) - 1):
            widest = max(widest, gaps[last - 1])
            if _CLUSTER_APART * widest > gaps[first - 1] or energy[last] > longest * energy[first]:
                break
            if gaps[last] >= _CLUSTER_APART * widest > 0:
                yield energy[first], energy[last], widest
                taken = last
                break


class _Terms(NamedTuple):
    """Terms p(t), one per section or one per two sections (then as symmetric matrices)."""

    value: float
    first: Real  # p′
    second: Real  # a positive stand-in for p″
    slopes: Real  # dt/dlog ω₀ and dt/dlog Γ of the section that the first index names


def evaluate(sections: Sections, spacing: Spacing, penalty: Penalty | None) -> tuple[float, Real]:
    value, gradient = 0.0, np.zeros((2, len(sections.w0)))
    for terms in _terms(sections, spacing, penalty):
        value += terms.value
        part = terms.first * terms.slopes
        gradient[:, sections.moving] += part if part.ndim == 2 else part.sum(axis=2)
    return value, gradient


def curvature(sections: Sections, spacing: Spacing, penalty: Penalty | None) -> Real:
    count = len(sections.w0)
    own = np.eye(count)[:, sections.moving]
    hessian = np.zeros((sections.size, sections.size))
    for _, _, second, slopes in _terms(sections, spacing, penalty):
        if second.ndim == 1:
            rows = sections.to_x(slopes[:, None] * own) * np.sqrt(second)
        else:
            one_side = slopes[:, None] * own[:, :, None]
            rows = sections.to_x(one_side + one_side.swapaxes(2, 3)) * np.sqrt(second / 2)
            rows = rows.reshape(sections.size, second.size)
        hessian += rows @ rows.T
    return hessian


def _terms(sections: Sections, spacing: Spacing, penalty: Penalty | None) -> Iterator[_Terms]:
    if penalty is None:
        yield from _local(sections, spacing)
    elif is_on(penalty):
        yield from _paper(sections, spacing, penalty)


def _repel(strength: float, t: Real, slopes: Real) -> _Terms:
    """log(1 + strength/t). Terms that do not apply have t = inf."""
    ratio = strength / t
    first = -ratio / (t + strength)
    return _Terms(np.log1p(ratio).sum() / t.ndim, first, -first / t, slopes)


def _paper(sections: Sections, spacing: Spacing, penalty: Penalty) -> Iterator[_Terms]:
    s1, s2, s3, s4 = penalty.s1, penalty.s2, penalty.s3, penalty.s4
    moving, delta = sections.moving, spacing.largest
    pair, w0, real = sections.is_pair[moving], sections.w0[moving], sections.real[moving]
    depth = sections.width[moving] / (1 + pair)
    real_slopes = np.stack((w0**2, -(depth**2))) * pair / (real + ~pair)
    depth_slopes = np.stack((0 * depth, depth))
    only_pairs = np.where(pair, 0, np.inf)
    yield _repel((s1 * delta) ** 2, real**2 + only_pairs, 2 * real * real_slopes)
    yield _repel((s2 * delta) ** 2, depth**2 + only_pairs, 2 * depth * depth_slopes)

    across, down = np.subtract.outer(real, real), np.subtract.outer(depth, depth)
    distance2 = across**2 + down**2 + 1e-100
    np.fill_diagonal(distance2, np.inf)
    slopes = 2 * (across * real_slopes[..., None] + down * depth_slopes[..., None])
    yield _repel((s3 * delta) ** 2, distance2, slopes)

    reach = np.hypot(real, depth) / spacing.high
    t = s4 * np.maximum(reach - 1, 0)
    slopes = s4 * reach * (reach > 1) * np.stack((pair, ~pair))
    yield _Terms(np.log1p(t**2).sum(), 2 * t / (1 + t**2), 2 / (1 + t**2), slopes)


def _local(sections: Sections, spacing: Spacing) -> Iterator[_Terms]:
    moving = sections.moving
    pair, w0, width = sections.is_pair[moving], sections.w0[moving], sections.width[moving]
    w0_or_one = w0 + ~pair

    outside = 2 * (w0 - w0.clip(spacing.low, spacing.high))
    reach2 = width**2 + outside**2
    if (pair & (reach2 < (_HEADROOM * spacing.largest) ** 2)).any():
        log_gap, slope = spacing.at(w0_or_one)
        t = np.maximum(log_gap + np.log(_HEADROOM**2 / reach2) / 2, 0) * pair
        share = _ONSET / (t + _ONSET)
        first = _PRICE * (1 - share**2)
        slopes = np.stack((slope - 2 * outside * w0 / reach2, -(width**2) / reach2))
        yield _Terms(_PRICE * t @ (1 - share), first, first / (t + 1e-300), slopes)

    apart, wider = np.subtract.outer(w0, w0), np.subtract.outer(width, width)
    inverse = 1 / np.multiply.outer(width, width)
    scale = 1 / np.multiply.outer(w0_or_one, w0_or_one)
    by_width, by_w0 = (wider**2 + 4 * apart**2) * inverse, apart**2 * scale
    t = np.where(np.equal.outer(pair, pair), by_width + by_w0 + 1e-40 * _APART**2, np.inf)
    np.fill_diagonal(t, np.inf)
    w0_slope = 2 * apart * (4 * inverse + scale) * w0[:, None] - by_w0
    yield _repel(
        _APART**2, t, np.stack((w0_slope, 2 * wider * width[:, None] * inverse - by_width))
    )
