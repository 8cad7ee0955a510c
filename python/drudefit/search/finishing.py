"""From a minimum on thinned data to a sound solution on all of them."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.lazy import lazy
from ..core.coordinates import Poles
from .descent import ROUGH, Descender, Minimum
from .guides import calmed
from .solution import Solution

_MOST_RIVALS = 3  # solutions that are compared when the best of them rings
_MOST_FRAGILE = 8  # and that are passed over because their terms cancel too far
_VERY_LONG = 20_000  # points
_NEARLY_EXACT = 3e-3  # of the S of a constant


class Finisher:
    """Very long spectra are approached through `medium`, a shorter copy of `full`."""

    def __init__(self, full: Descender, medium: Descender) -> None:
        self._full, self._medium = full, medium

    def refine(self, poles: Poles, tolerance: float) -> Minimum:
        if self._medium is not self._full:
            poles = self._medium.refine(poles, tolerance).poles
        return self._full.refine(poles, tolerance)

    def finish(self, ranking: Sequence[Poles], tolerance: float) -> Solution | None:
        """The winner at its minimum on all the data. If it is flawed, it meets its rivals."""
        found: list[Solution] = []
        rivals = 0
        for poles in ranking:
            solution = self._converged(poles, tolerance)
            if not solution:
                continue
            found.append(solution)
            if solution.is_fragile and len(found) < _MOST_FRAGILE:
                continue
            rivals += 1
            if rivals == 1 and any(solution.bulges):
                calmer = calmed(self._full, self._medium, solution, tolerance)
                found += filter(self.is_sound, calmer)
            if not solution.rings or rivals == _MOST_RIVALS or solution.is_fragile:
                break
        return min(found, key=lambda solution: solution.cost, default=None)

    def no_worse_than(self, rival: Solution | None, found: Solution | None) -> Solution | None:
        """The contest weighs the penalty too, so its winner can have a higher S than a rival."""
        if not rival or (found and found.cost <= rival.cost):
            return found
        same_poles = self._full.solve(rival.poles)
        if not same_poles or not self.is_sound(same_poles):
            return found
        return same_poles if not found or same_poles.cost < found.cost else found

    def _converged(self, start: Poles, tolerance: float) -> Solution | None:
        if tolerance >= ROUGH and max(map(len, self._full.spectra)) > _VERY_LONG:
            # Averaging hardly moves a minimum, unless the fit is nearly exact.
            start = self._medium.refine(start, tolerance).poles
            solution = self._full.solve(start.ascending())
            if solution and solution.S > _NEARLY_EXACT * self.constant.S:
                return solution if self.is_sound(solution) else None
        minimum = self.refine(start, tolerance)
        solution = self._full.solve(minimum.poles.ascending())
        return solution if solution and self.is_sound(solution) else None

    def is_sound(self, solution: Solution) -> bool:
        """Weights of zero give a constant, so only a solve that broke down can be worse."""
        is_solved = solution.S <= self.constant.S * (1 + 1e-6) + 1e-9
        return is_solved and self._full.is_usable(solution)

    @lazy
    def constant(self) -> Solution:
        solution = self._full.solve(Poles())
        assert solution, "a constant is never degenerate"
        return solution
