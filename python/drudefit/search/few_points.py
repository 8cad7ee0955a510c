"""A table of a few points is matched exactly, by the smallest and tamest model that can.

Such a model has more parameters than the data have values. Guides between and around the points
settle the rest: as their weight goes to zero, the fit tends to the flattest exact model.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..core.coordinates import Poles
from ..core.native import Damping
from ..options import Options
from ..spectrum import Spectrum
from .descent import FINE, Descender
from .growth import Growth
from .guides import Guides, with_guides, within, without_guides
from .solution import Outcome, Solution

FEW = 6
_WEIGHTS = (1e-2, 1e-3, 1e-4, 1e-5)  # of the guides: for the search, then to tighten its results
# Factors past the ends of the data. A pulse reaches further down in frequency than up.
_BELOW, _ABOVE = np.array([1.1, 1.3, 2.0, 5.0]), np.array([1.1, 1.3, 2.0])
_PRECISION = 1e-5  # of |ε|, and ten times this of the loss, that counts as exact
_WORTH_A_POLE = 1.5  # factor in S, where no model is exact


def are_few(spectra: Sequence[Spectrum]) -> bool:
    return max(map(len, spectra)) <= FEW


def match(descender: Descender, options: Options) -> Outcome:
    limit = 2 * max(map(len, descender.spectra)) + 2
    if options.max_order is not None:
        limit = min(limit, options.max_order)
    tried: list[Solution] = []
    for solution in _candidates(descender, options, limit):
        tried.append(solution)
        if options.target is not None and solution.S <= options.target and not solution.rings:
            return Outcome(solution, tried, "reached the target")
        if is_matched(solution) and not solution.rings:
            return Outcome(solution, tried, "the points are matched")
    # Lossless poles between the points would match them too, but make ε infinite there.
    if not descender.constraints.is_lossless and (matched := list(filter(is_matched, tried))):
        best = min(matched, key=lambda each: max(b.ratio for one in each.bulges for b in one))
        return Outcome(best, tried, "the points are matched")
    margin = _WORTH_A_POLE if options.automatic else 1
    lowest = min(solution.cost for solution in tried)
    best = next(solution for solution in tried if solution.cost <= margin * lowest)
    return Outcome(best, tried, f"no smooth model up to order {limit} matches the points")


def is_matched(solution: Solution) -> bool:
    """Exactly, or within the error bars if there are any."""
    for data, residual in zip(solution.spectra, solution.residuals, strict=True):
        if data.weights == "errors":
            real, imag = data.error_real, data.error_imag
        else:
            real = _PRECISION * np.maximum(abs(data.eps), 1e-3)
            imag = np.clip(10 * _PRECISION * abs(data.eps.imag), 1e-3 * real, real)
        if (abs(residual.real) * data.error_real > real).any():
            return False
        if (abs(residual.imag) * data.error_imag > imag).any():
            return False
    return True


def _candidates(descender: Descender, options: Options, limit: int) -> Iterator[Solution]:
    """Ascending in order. Within an order, those that more solvers take come first."""
    constraints = descender.constraints
    allowed = [constraints._replace(lineshape="classical")]
    if not constraints.non_negative:  # overdamped, its two poles could meet with huge weights
        allowed.append(constraints._replace(damping=Damping.UNDERDAMPED))
    series = [_series(descender.under(each), options, limit) for each in allowed]
    for order, poles, levels in heapq.merge(*series, key=lambda start: start[0]):
        for guided in levels:
            poles = guided.refine(poles, 1e3 * FINE).poles
        if order <= limit and (found := levels[-1].solve(poles.ascending())):
            yield replace(without_guides(found, descender.spectra), tamed=True)


def _series(
    descender: Descender, options: Options, limit: int
) -> Iterator[tuple[int, Poles, list[Descender]]]:
    """Poles by order, with the descenders whose ever lighter guides take them to the points."""
    spectra = descender.spectra
    levels = [with_guides(descender, [_guides(d, weight) for d in spectra]) for weight in _WEIGHTS]
    growth = Growth(levels[0], options.effort, options.seed)
    conducts = not descender.constraints.is_lossless
    yield 0, Poles(), [descender]
    if conducts:
        yield 1, Poles(ohm=True), levels
    for solution in growth.by_order(limit, thorough=True):
        if conducts and (drude := solution.poles.lowest_pair_as_drude()):
            yield solution.order, drude, levels
        if solution.order:
            yield solution.order, solution.poles, levels


def _guides(data: Spectrum, weight: float) -> Guides:
    inside = within(data, range(len(data) - 1))
    is_metal = data.eps[0].real < 1  # whose ε is not flat below the data
    below = _BELOW[:2] if is_metal else _BELOW
    energy = np.concatenate((data.energy[0] / below, inside, data.energy[-1] * _ABOVE))
    return Guides(energy, np.full(len(energy), weight))
