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
from ..model import eps_at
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
_PRECISION = 1e-5  # of |ε|, and ten times this of the loss and of ε − 1, that counts as exact
_CLOSE = 0.015  # an S that is worth more than an exact match that is wild between the points
_WORTH_A_POLE = 1.5  # factor in S, where no model is exact


def are_few(spectra: Sequence[Spectrum]) -> bool:
    return max(map(len, spectra)) <= FEW


def match(descender: Descender, options: Options) -> Outcome:
    limit = 2 * max(map(len, descender.spectra)) + 2
    if options.max_order is not None:
        limit = min(limit, options.max_order)
    tried: list[Solution] = []
    tame: list[Solution] = []
    for solution in _candidates(descender, options, limit):
        tried.append(solution)
        if solution.is_flawed or _loss_strays(solution):
            continue
        tame.append(solution)
        if options.target is not None and solution.S <= options.target:
            return Outcome(solution, tame, "reached the target")
        if is_matched(solution):
            return Outcome(solution, tame, "the points are matched")

    margin = _WORTH_A_POLE if options.automatic else 1
    lowest = min(solution.cost for solution in tame)
    best = next(solution for solution in tame if solution.cost <= margin * lowest)
    # Lossless poles between the points would match them too, but make ε infinite there.
    matched = [] if descender.constraints.is_lossless else list(filter(is_matched, tried))
    if matched and best.S > _CLOSE:
        return Outcome(min(matched, key=_worst_bulge), tame, "the points are matched")
    return Outcome(best, tame, f"no smooth model up to order {limit} matches the points")


def _loss_strays(solution: Solution) -> bool:
    """Whether a weak loss, too small to ring, is far from that of the points on either side."""
    for model, data in zip(solution.models, solution.spectra, strict=True):
        between = np.linspace(data.energy[:-1], data.energy[1:], 12)
        loss = eps_at(model, between).imag
        ends = np.concatenate((loss[[0, -1]], [data.eps.imag[:-1], data.eps.imag[1:]]))
        slack = 1e-4 * abs(data.eps[1:] - 1)
        if (loss > 2 * ends.max(axis=0) + slack).any() or (
            loss < ends.min(axis=0) / 2 - slack
        ).any():
            return True
    return False


def _worst_bulge(solution: Solution) -> float:
    return max((bulge.ratio for each in solution.bulges for bulge in each), default=0)


def is_matched(solution: Solution) -> bool:
    """Exactly, or within the error bars if there are any."""
    for data, residual in zip(solution.spectra, solution.residuals, strict=True):
        if data.weights == "errors":
            real, imag = data.error_real, data.error_imag
        else:
            real = (
                _PRECISION * np.minimum(np.maximum(abs(data.eps), 1e-3), 10 * abs(data.eps - 1))
                + 1e-14
            )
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
    if constraints.complex_weights:  # overdamped, a pair's poles could meet with huge weights
        allowed.append(constraints._replace(damping=Damping.UNDERDAMPED))
    elif constraints.lineshape != "classical":
        allowed.append(constraints)
    series = [_series(descender.under(each), options, limit) for each in allowed]
    for order, poles, levels in heapq.merge(*series, key=lambda start: start[0]):
        for guided in levels:
            poles = guided.refine(poles, 1e3 * FINE).poles
        found = levels[-1].solve(poles.ascending()) if order <= limit else None
        solution = found and replace(without_guides(found, descender.spectra), tamed=True)
        if solution and descender.is_usable(solution):
            yield solution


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
