"""The default search: grow a model pole by pole, and shake each size until it stops improving."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

from ..base.progress import Progress, no_progress
from ..core.constraints import Counts
from ..core.coordinates import Poles
from ..core.native import Damping
from .contest import Contest
from .descent import FINE, ROUGH, Descender, Minimum
from .solution import Solution
from .starts import Starts
from .thinning import Thinner

# Above this order one more real pole matters little and descents are dear, so growth is by pairs.
_SMALL = 12
_BLUR = 0.1  # in log(Ẽζ)
_MEDIUM_POINTS = 2000  # a very long spectrum is approached through a copy of this length


def coarse_points(order: int) -> int:
    """How many points are enough to search for this many poles."""
    return max(72, 8 * order)


class Growth:
    def __init__(self, descender: Descender, effort: float, seed: int) -> None:
        self._full = descender
        self._effort = effort
        self._rng = random.Random(seed)
        self._thinners = [Thinner(data) for data in descender.spectra]
        self._medium = descender.on([thin(_MEDIUM_POINTS) for thin in self._thinners])
        self._constraints = descender.constraints

    def with_counts(self, counts: Counts, progress: Progress = no_progress) -> Solution | None:
        """The best model with exactly these terms."""
        poles = Poles(ohm=counts.ohm)
        while poles.counts != counts:
            coarse = self._coarse(self._full.solve(poles), poles.counts.order + 2)
            contest = self._contest(coarse, poles, given=True)
            contest.enter(
                self._next_term(poles, counts, contest.starts) for _ in range(self._tries(3))
            )
            poles = contest.winner.poles
            progress(poles.counts.order, counts.order)
            if poles.counts == counts:
                patience = min(6 + 3 * counts.real_poles + 2 * counts.lorentz**2, 48)
                contest.shake(self._tries(patience))
                return self._finish(contest, FINE)
        return self._full.solve(poles)

    def from_start(self, start: Poles) -> Solution | None:
        """The minimum nearest to `start`."""
        return self._full.solve(self._refine(start, FINE).poles)

    def by_order(self, limit: int) -> Iterator[Solution]:
        """The best model found of each order from zero up, leaving out orders that have none."""
        parent = self._full.solve(Poles())
        assert parent, "a constant is never degenerate"
        yield parent
        odd: Poles | None = None
        for order in range(2, limit + 2, 2):  # each round tries order − 1 and order
            coarse = self._coarse(parent, order)
            before = odd
            odd = None
            if order <= _SMALL or order - 1 == limit:
                contest = self._contest(coarse, parent.poles)
                contest.enter(self._odd_starts(parent.poles, before, contest.starts))
                if solution := self._finish(contest, ROUGH):
                    odd = solution.poles
                    yield solution
            if order > limit:
                return
            contest = self._contest(coarse, parent.poles)
            contest.enter(self._even_starts(parent.poles, odd, contest.starts))
            patience = min(order // 2 - 1, 3) if order <= _SMALL else 1
            contest.shake(self._tries(patience), swap_terms=True)
            parent = self._finish(contest, ROUGH)
            if not parent:
                return
            yield parent

    def polish(self, solution: Solution) -> Solution:
        """Search harder at the order of `solution`, and converge fully."""
        order = solution.order
        if not order:
            return solution
        contest = self._contest(self._coarse(solution, order), solution.poles)
        contest.resume(solution.poles)
        patience = min(3 * order, 24) if order <= _SMALL else 8
        contest.shake(self._tries(patience), swap_terms=True)
        polished = self._finish(contest, FINE)
        return polished if polished and polished.S <= solution.S else solution

    def _tries(self, usual: int) -> int:
        return math.ceil(usual * self._effort)

    def _coarse(self, present: Solution | None, order: int) -> Descender:
        """The data thinned, least of all where the present model misses them."""
        residuals = present.residuals if present else [None] * len(self._thinners)
        points, value = coarse_points(order), None
        while True:
            pairs = zip(self._thinners, residuals, strict=True)
            coarse = self._full.on([thin(points, residual) for thin, residual in pairs])
            if coarse is self._full or points >= _MEDIUM_POINTS / 2:
                return coarse
            if not present or not present.poles.pairs:
                return coarse
            # Averaging only takes misfit away, unless it blurs the lines found so far.
            if value is None:
                value = self._medium.value(present.poles)
            if coarse.value(present.poles) < value + _BLUR:
                return coarse
            points *= 2

    def _contest(self, coarse: Descender, parent: Poles, given: bool = False) -> Contest:
        """Unless its counts are `given`, a model has no more parameters than there are values."""
        most = math.inf if given else self._constraints.values([max(self._full.spectra, key=len)])
        return Contest(coarse, Starts(coarse, coarse.solve(parent), self._rng), most)

    def _next_term(self, poles: Poles, goal: Counts, starts: Starts) -> Poles:
        if len(poles.drude) < goal.drude:
            return poles._replace(drude=(*poles.drude, starts.drude()))
        if len(poles.debye) < goal.debye:
            return poles._replace(debye=(*poles.debye, starts.debye()))
        # Large models take several lines a step, to keep the number of steps down.
        count = min(goal.lorentz - len(poles.pairs), 1 + len(poles.pairs) // 12)
        choose = starts.peak if self._rng.random() < 0.7 else starts.random
        return poles.with_pairs(*(choose() for _ in range(count)))

    def _odd_starts(self, even: Poles, odd: Poles | None, starts: Starts) -> Iterator[Poles]:
        """One pole more than `even`, or a pair more than the last odd model."""
        if self._constraints.damping is Damping.LOSSLESS:
            return
        if odd:
            yield odd.with_pairs(starts.peak())
        if self._constraints.complex_weights:
            yield even._replace(debye=(*even.debye, starts.debye()))
            if not (even.drude or even.ohm):
                yield even._replace(ohm=True)
        elif even.drude:  # solvers that need classical terms take no Debye or Ohm term
            yield even._replace(drude=(*even.drude, starts.drude()))

    def _even_starts(self, even: Poles, odd: Poles | None, starts: Starts) -> Iterator[Poles]:
        """A pair more than `even`, or one pole more than `odd`."""
        if self._constraints.damping is Damping.LOSSLESS:
            for above in (True, False) * self._tries(1):
                yield even.with_pairs(starts.outside(above))
            return
        small = even.counts.order < _SMALL
        yield even.with_pairs(starts.peak())
        yield even.with_pairs(starts.outside(above=True) if small else starts.peak())
        for _ in range(self._tries(1)):
            yield even.with_pairs(starts.random())
        if small and not (even.drude or even.ohm):
            yield even._replace(drude=(starts.drude(),))
        if odd and odd.debye:
            yield odd._replace(debye=odd.debye[1:]).with_pairs(starts.peak())
        elif odd and odd.ohm:
            yield odd._replace(ohm=False, drude=(starts.debye(),))

    def _refine(self, poles: Poles, tolerance: float) -> Minimum:
        if self._medium is not self._full:
            poles = self._medium.refine(poles, tolerance).poles
        return self._full.refine(poles, tolerance)

    def _finish(self, contest: Contest, tolerance: float) -> Solution | None:
        """The winner, taken to its minimum on all the data."""
        for poles in contest.ranking:
            minimum = self._refine(poles, tolerance)
            if solution := self._full.solve(minimum.poles.ascending()):
                return solution
        return None
