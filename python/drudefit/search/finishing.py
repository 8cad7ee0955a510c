"""From a minimum on thinned data to a sound solution on all of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import attrgetter

from ..base.lazy import lazy
from ..core.coordinates import Poles
from .descent import ROUGH, Descender, Minimum
from .guides import calmed
from .solution import Solution

_MOST_RIVALS = 3  # solutions that are compared when the best of them rings
_MOST_FRAGILE = 8  # and that are passed over because their terms cancel too far
_LIFTS = (0.003, 0.01, 0.03)  # the least ω₀ to try then, as shares of the lowest energy
VERY_LONG = 20_000  # points
_NEARLY_EXACT = 3e-3  # of the S of a constant

_cost = attrgetter("cost")


class Finisher:
    """Very long spectra are approached through `medium`, a shorter copy of `full`."""

    def __init__(self, full: Descender, medium: Descender) -> None:
        self._full, self._medium = full, medium

    def refine(self, poles: Poles, tolerance: float) -> Minimum:
        if self._medium is not self._full:
            poles = self._medium.refine(poles, tolerance).poles
        return self._full.refine(poles, tolerance)

    def finish(
        self, ranking: Sequence[Poles], tolerance: float, finalists: int = 1, settled: bool = False
    ) -> Solution | None:
        """The best of the first `finalists` at its minimum on all the data.

        If they are flawed, they meet their rivals. `settled` says that the winner is there already.
        """
        found: list[Solution] = []
        rivals = 0
        for poles in ranking:
            is_there = settled and poles is ranking[0]
            solution = self._solved(poles) if is_there else self._converged(poles, tolerance)
            if not solution:
                continue
            if solution.is_fragile:
                solution = self._firmer(solution) or solution
            found.append(solution)
            if solution.is_fragile and len(found) < _MOST_FRAGILE:
                continue
            rivals += 1
            may_win = rivals == 1 or (finalists > 1 and solution.S < min(map(_cost, found)))
            if may_win and any(solution.bulges):
                calmer = calmed(self._full, self._medium, solution, tolerance)
                found += filter(self.is_sound, calmer)
            if (
                (rivals >= finalists and not solution.rings)
                or rivals == max(finalists, _MOST_RIVALS)
                or solution.is_fragile
            ):
                break
        return min(found, key=_cost, default=None)

    def no_worse_than(self, rival: Solution | None, found: Solution | None) -> Solution | None:
        """The contest weighs the penalty too, so its winner can have a higher S than a rival."""
        if not rival or (found and found.cost <= rival.cost):
            return found
        same_poles = self._full.solve(rival.poles)
        if not same_poles or not self.is_sound(same_poles):
            return found
        return same_poles if not found or same_poles.cost < found.cost else found

    def _converged(self, start: Poles, tolerance: float) -> Solution | None:
        if tolerance >= ROUGH and max(map(len, self._full.spectra)) > VERY_LONG:
            # Averaging hardly moves a minimum, unless the fit is nearly exact.
            start = self._medium.refine(start, tolerance).poles
            solution = self._full.solve(start.ascending())
            if solution and solution.S > _NEARLY_EXACT * self.constant.S:
                return solution if self.is_sound(solution) else None
        return self._solved(self.refine(start, tolerance).poles)

    def _solved(self, poles: Poles) -> Solution | None:
        solution = self._full.solve(poles.ascending())
        return solution if solution and self.is_sound(solution) else None

    def _firmer(self, fragile: Solution) -> Solution | None:
        """Poles far below the data cancel with huge weights, yet can be raised at little cost."""
        poles, low = fragile.poles, min(data.energy.item(0) for data in fragile.spectra)
        for share in _LIFTS:
            least = share * low
            lifted = poles._replace(
                drude=tuple(max(rate, least / 3) for rate in poles.drude),
                pairs=tuple((max(frequency, least), width) for frequency, width in poles.pairs),
            )
            found = self._full.solve(lifted) if lifted != poles else None
            if found and not found.is_fragile and self.is_sound(found):
                return found if found.cost < fragile.cost else None
        return None

    def is_sound(self, solution: Solution) -> bool:
        """Weights of zero give a constant, so only a solve that broke down can be worse."""
        is_solved = (
            solution.S < self._below_constant or solution.S <= self.constant.S * (1 + 1e-6) + 1e-9
        )
        return is_solved and self._full.is_usable(solution)

    @lazy
    def _below_constant(self) -> float:
        """The S that any constant has from the two ends of the first spectrum alone."""
        data = self._full.spectra[0]
        step = data.eps.item(-1).real - data.eps.item(0).real
        error = math.hypot(data.error_real.item(0), data.error_real.item(-1))
        return float(abs(step) / error / math.sqrt(2 * sum(map(len, self._full.spectra))))

    @lazy
    def constant(self) -> Solution:
        solution = self._full.solve(Poles())
        assert solution, "a constant is never degenerate"
        return solution
