"""The default search: grow a model pole by pole, and shake each size until it stops improving."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from functools import cached_property

from ..base.progress import Progress, no_progress
from ..core.constraints import Counts
from ..core.coordinates import Pair, Poles
from ..core.native import Damping
from ..options import Penalty
from .contest import Contest
from .descent import FINE, ROUGH, Descender, Minimum
from .guides import calmed
from .narrow import missing, narrow_lines
from .solution import Solution, cheapest, padded
from .starts import Starts
from .thinning import Thinner

# Above this order one more real pole matters little and descents are dear, so growth is by pairs.
_SMALL = 12
_MOST_RIVALS = 3  # solutions that are compared when the best of them rings
_MOST_FRAGILE = 8  # and that are passed over because their terms cancel too far
_DEGENERATE = 1.02  # a model whose S is this many times a smaller one's has broken down
_BLUR = 0.1  # in log(Ẽζ)
_MEDIUM_POINTS = 2000  # a very long spectrum is approached through a copy of this length


def coarse_points(order: int) -> int:
    """How many points are enough to search for this many poles."""
    return max(72, 8 * order)


def _patience(order: int, thorough: bool) -> int:
    """How many variations in a row may fail before the search at this order ends."""
    pairs = order // 2
    if order % 2:
        return pairs if thorough and order < _SMALL else 0
    if order > _SMALL:
        return 2 if thorough else 1
    return min(4 * pairs, 16) if thorough else min(pairs - 1, 3)


class Growth:
    def __init__(self, descender: Descender, effort: float, seed: int) -> None:
        self._full = descender
        self._effort = effort
        self._seed = seed
        self._rng = random.Random(seed)
        self._thinners = [Thinner(data) for data in descender.spectra]
        self._medium = descender.on([thin(_MEDIUM_POINTS) for thin in self._thinners])
        self._constraints = descender.constraints
        self.needs = descender.needs

    def with_counts(self, counts: Counts, progress: Progress = no_progress) -> Solution | None:
        """The best model with exactly these terms."""
        poles = Poles(ohm=counts.ohm)
        if poles.counts == counts:
            return self._full.solve(poles)
        smaller = [self._constant]
        while poles.counts != counts:
            present = self._full.solve(poles)
            if present and self._is_sound(present):
                smaller.append(present)
            contest = self._contest(
                self._coarse(present, poles.counts.order + 2), poles, given=True
            )
            contest.enter(self._next_starts(poles, counts, contest.starts))
            poles = contest.winner.poles
            progress(poles.counts.order, counts.order)
        rival = self._plainer.with_counts(counts) if self._plainer else None
        if rival:
            contest.resume(rival.poles)
        patience = min(6 + 3 * counts.real_poles + 2 * counts.lorentz**2, 48)
        contest.shake(self._tries(patience))
        best = self._no_worse_than(rival, self._finish(contest.ranking, FINE))

        # So many terms can be too alike to solve for. Some of them then get no weight.
        if not best or any(best.S > _DEGENERATE * each.S for each in smaller):
            fewer = self.converge(min(smaller, key=lambda solution: solution.cost))
            if not best or fewer.cost < best.cost:
                return padded(fewer, poles)
        return best

    def from_start(self, start: Poles) -> Solution | None:
        """The minimum nearest to `start`."""
        solution = self._full.solve(self._refine(start, FINE).poles)
        return solution if solution and self._is_sound(solution) else None

    def by_order(self, limit: int, thorough: bool) -> Iterator[Solution]:
        """The best model found of each order from zero up, leaving out orders that have none.

        `limit` only ends the series, so a higher one yields all that a lower one does. A series
        that is not `thorough` is for choosing an order, which then needs `polish`.
        """
        parent: Solution | None = self._constant
        odd: Poles | None = None
        plainer = self._plainer.by_order(limit, thorough) if self._plainer else iter(())
        rivals = (each for each in plainer if each.order and each.order % 2 == 0)
        yield self._constant
        for order in range(2, limit + 2, 2):  # each round tries order − 1 and order
            assert parent
            coarse = self._coarse(parent, order)
            before = odd
            odd = None
            if order <= _SMALL or thorough:
                contest = self._contest(coarse, parent.poles)
                contest.enter(self._odd_starts(parent.poles, before, contest.starts))
                contest.shake(self._tries(_patience(order - 1, thorough)))
                if solution := self._finish(contest.ranking, ROUGH):
                    odd = solution.poles
                    yield solution
            if order > limit:
                return
            contest = self._contest(coarse, parent.poles)
            contest.enter(self._even_starts(parent.poles, odd, contest.starts))
            rival = next(rivals, None)
            if rival:
                contest.resume(rival.poles)
            contest.shake(self._tries(_patience(order, thorough)), swap_terms=True)
            parent = self._no_worse_than(rival, self._finish(contest.ranking, ROUGH))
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
        return cheapest(self._finish(contest.ranking, FINE), solution)

    def converge(self, solution: Solution) -> Solution:
        """The same minimum, to full accuracy."""
        return cheapest(self._finish([solution.poles], FINE), solution)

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

    def _next_starts(self, poles: Poles, goal: Counts, starts: Starts) -> Iterator[Poles]:
        for _ in range(self._tries(3)):
            yield self._next_term(poles, goal, starts)
        if poles.counts.real_poles == goal.real_poles:
            yield from self._informed_starts(poles, starts)

    def _informed_starts(self, poles: Poles, starts: Starts) -> Iterator[Poles]:
        """A pair more, where the data call for one that a blind start would not find."""
        if self._constraints.is_lossless:
            return
        for pair in missing(self._narrow_lines, poles.pairs)[:2]:
            # Until the other poles have settled, the penalty would widen such a line and lose it.
            yield self._unpenalised.refine(poles.with_pairs(pair), ROUGH).poles
        if not self._constraints.complex_weights:
            yield from map(poles.with_pairs, starts.promising(self._tries(2)))

    @cached_property
    def _plainer(self) -> Growth | None:
        """Signed growth can miss what classical growth finds, so it takes those as starts too."""
        if self._constraints.complex_weights or self._constraints.non_negative:
            return None
        classical = self._full.under(self._constraints._replace(lineshape="classical"))
        return Growth(classical, self._effort, self._seed)

    @cached_property
    def _narrow_lines(self) -> list[Pair]:
        return [line for data in self._full.spectra for line in narrow_lines(data)]

    @cached_property
    def _unpenalised(self) -> Descender:
        return self._medium.under(self._constraints._replace(penalty=Penalty(0, 0, 0, 0)))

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
        needs = self.needs
        if needs.debye:
            yield even._replace(debye=(*even.debye, starts.debye()))
        elif even.drude:
            yield even._replace(drude=(*even.drude, starts.drude()))
        if needs.ohm and not (even.drude or even.ohm):
            yield even._replace(ohm=True)

    def _even_starts(self, even: Poles, odd: Poles | None, starts: Starts) -> Iterator[Poles]:
        """A pair more than `even`, or one pole more than `odd`."""
        if self._constraints.damping is Damping.LOSSLESS:
            for above in (True, False) * self._tries(1):
                yield even.with_pairs(starts.outside(above))
            return
        small = even.counts.order < _SMALL
        yield from self._informed_starts(even, starts)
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

    def _finish(self, ranking: Sequence[Poles], tolerance: float) -> Solution | None:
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
                found += filter(self._is_sound, calmer)
            if not solution.rings or rivals == _MOST_RIVALS or solution.is_fragile:
                break
        return min(found, key=lambda solution: solution.cost, default=None)

    def _no_worse_than(self, rival: Solution | None, found: Solution | None) -> Solution | None:
        """The contest weighs the penalty too, so its winner can have a higher S than a rival."""
        if not rival or (found and found.cost <= rival.cost):
            return found
        same_poles = self._full.solve(rival.poles)
        if not same_poles or not self._is_sound(same_poles):
            return found
        return same_poles if not found or same_poles.cost < found.cost else found

    def _converged(self, start: Poles, tolerance: float) -> Solution | None:
        minimum = self._refine(start, tolerance)
        solution = self._full.solve(minimum.poles.ascending())
        return solution if solution and self._is_sound(solution) else None

    def _is_sound(self, solution: Solution) -> bool:
        """Weights of zero give a constant, so only a solve that broke down can be worse."""
        is_solved = solution.S <= self._constant.S * (1 + 1e-6) + 1e-9
        return is_solved and self._full.is_usable(solution)

    @cached_property
    def _constant(self) -> Solution:
        solution = self._full.solve(Poles())
        assert solution, "a constant is never degenerate"
        return solution
