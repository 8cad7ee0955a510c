"""The start strategies of Sehmi, Langbein and Muljarov, section IV B, with plain L-BFGS."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterable

import numpy as np

from ..core.constraints import Counts
from ..core.coordinates import Pair, Poles
from ..spectrum import select_rows
from .descent import Descender, Minimum
from .solution import Solution

# The range moves by one point a step, unless that would take more steps than this.
_MOST_RANGES = 70
_MOST_RANDOM_STARTS = 100


def search(descender: Descender, counts: Counts, seed: int) -> Solution | None:
    rng = random.Random(seed)
    grown = _grow(descender, counts, counts.lorentz + 2 * (counts.lorentz > 0), rng)
    best = grown[counts.lorentz]
    for extra, larger in enumerate(grown[counts.lorentz + 1 :], start=1):
        removals = itertools.combinations(range(len(larger.poles.pairs)), extra)
        best = _lowest(descender, (larger.poles.without_pairs(*gone) for gone in removals), best)
    if counts.lorentz:
        best = _continue_over_range(descender, best, rng)
    return descender.solve(best.poles.ascending())


def _lowest(descender: Descender, starts: Iterable[Poles], *known: Minimum) -> Minimum:
    return min((*known, *map(descender.follow_gradient, starts)), key=lambda end: end.value)


def _grow(descender: Descender, counts: Counts, pairs: int, rng: random.Random) -> list[Minimum]:
    """The minima for L = 0 to `pairs`, each started from the one before."""
    low, high = _limits(descender)
    minimum = descender.follow_gradient(Poles(ohm=counts.ohm))
    for _ in range(counts.drude):
        gamma = minimum.poles.drude
        start = minimum.poles._replace(drude=(*gamma, 2 * gamma[-1] if gamma else low / 10))
        minimum = descender.follow_gradient(start)
    grown = [minimum]
    if pairs:
        grown.append(_first_pair(descender, minimum.poles, rng))
    for count in range(2, pairs + 1):
        start = grown[-1].poles.with_pairs(_pair(high * (1 - 1j / (count + 1))))
        grown.append(descender.follow_gradient(start))
    return grown


def _first_pair(descender: Descender, drude: Poles, rng: random.Random) -> Minimum:
    """Log-random starts until three values of S agree within 10%; the lowest is taken."""
    low, high = _limits(descender)
    points = len(descender.spectra[0])
    ends: list[Minimum] = []
    misfits: list[float] = []
    while len(ends) < _MOST_RANDOM_STARTS:
        real = low * (high / low) ** rng.random()
        depth = (high - low or high) * points ** (rng.random() - 1)
        ends.append(descender.follow_gradient(drude.with_pairs(_pair(complex(real, -depth)))))
        solution = descender.solve(ends[-1].poles)
        misfits.append(solution.S if solution else math.inf)
        ordered = sorted(misfits)
        if any(third <= 1.1 * first for first, third in zip(ordered, ordered[2:], strict=False)):
            break
    return ends[misfits.index(min(misfits))]


def _continue_over_range(descender: Descender, best: Minimum, rng: random.Random) -> Minimum:
    """Lower ω_N point by point and raise it again, each range starting from its neighbour."""
    data = descender.spectra[0]
    counts = best.poles.counts
    fewest = descender.constraints.parameters(counts) // 2 + 1
    if len(data) <= fewest:
        return best
    sizes = np.unique(np.linspace(fewest, len(data), _MOST_RANGES).round().astype(int))
    ranges = [descender.on([select_rows(data, slice(size))]) for size in sizes[:-1]] + [descender]
    minima = [best]
    for shorter in reversed(ranges[:-1]):
        minima.append(shorter.follow_gradient(minima[-1].poles))
    minima.reverse()
    current = minima[0]
    for longer, from_above in zip(ranges, minima, strict=True):
        grown = _grow(longer, counts, counts.lorentz, rng)[-1]
        current = _lowest(longer, [current.poles], from_above, grown)
    return current


def _limits(descender: Descender) -> tuple[float, float]:
    energy = descender.spectra[0].energy
    return float(energy[0]), float(energy[-1])


def _pair(pole: complex) -> Pair:
    return abs(pole), -2 * pole.imag
