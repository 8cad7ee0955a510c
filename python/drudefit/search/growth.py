"""The default search: grow a model pole by pole, and shake each size until it stops improving."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

from ..base.lazy import lazy
from ..base.progress import Progress, no_progress
from ..core.constraints import Counts
from ..core.coordinates import Poles
from .contest import Contest
from .descent import FINE, ROUGH, Descender
from .finishing import VERY_LONG, Finisher
from .needs import Needs
from .proposals import SMALL, Proposals
from .solution import Solution, cheapest, padded
from .starts import Starts
from .thinning import Thinner

_DEGENERATE = 1.02  # a model whose S is this many times a smaller one's has broken down
_BLUR = 0.1  # in log(Ẽζ)
# Large models descend along flat valleys, where a start that lags at first often wins in the end.
_SLACK = 0.7  # in log(Ẽζ)
# Their minima lie close, and the contest knows neither all the data nor what ringing costs.
_FINALISTS, _FINALISTS_IF_VERY_LONG = 10, 3
_MEDIUM_POINTS = 2000  # a very long spectrum is approached through a copy of this length


def coarse_points(order: int) -> int:
    """How many points are enough to search for this many poles."""
    return max(96, 8 * order)


def _patience(order: int, thorough: bool) -> int:
    """How many variations in a row may fail before the search at this order ends."""
    pairs = order // 2
    if order % 2:
        return pairs if thorough and order < SMALL else 0
    if order > SMALL:
        return min(6 * (order - 10), 48) if thorough else 1
    return min(4 * pairs, 16) if thorough else min(pairs - 1, 3)


class Growth:
    def __init__(self, descender: Descender, effort: float, seed: int) -> None:
        self._full = descender
        self._effort = effort
        self._seed = seed
        self._thinners = [Thinner(data) for data in descender.spectra]
        self._medium = descender.on([thin(_MEDIUM_POINTS) for thin in self._thinners])
        self._is_very_long = max(map(len, descender.spectra)) > VERY_LONG
        if self._is_very_long:
            self._thinners = [Thinner(data) for data in self._medium.spectra]
        self._constraints = descender.constraints
        self._finisher = Finisher(descender, self._medium)

    @property
    def needs(self) -> Needs:
        return self._full.needs

    def with_counts(self, counts: Counts, progress: Progress = no_progress) -> Solution | None:
        """The best model with exactly these terms."""
        poles = Poles(ohm=counts.ohm)
        if poles.counts == counts:
            return self._full.solve(poles)
        smaller = [self._finisher.constant]
        while poles.counts != counts:
            present = self._full.solve(poles)
            if present and self._finisher.is_sound(present):
                smaller.append(present)
            coarse = self._coarse(present, poles.counts.order + 2)
            contest = self._contest(coarse, self._on(coarse, present), given=True)
            contest.enter(self._proposals.towards(poles, counts, contest.starts))
            poles = contest.winner.poles
            progress(poles.counts.order, counts.order)
        rival = self._plainer.with_counts(counts) if self._plainer else None
        if rival:
            contest.resume(rival.poles)
        patience = min(6 + 3 * counts.real_poles + 2 * counts.lorentz**2, 48)
        contest.shake(self._proposals.tries(patience))
        best = self._finisher.no_worse_than(rival, self._finisher.finish(contest.ranking, FINE))

        # So many terms can be too alike to solve for. Some of them then get no weight.
        if not best or any(best.S > _DEGENERATE * each.S for each in smaller):
            fewer = self.converge(min(smaller, key=lambda solution: solution.cost))
            if not best or fewer.cost < best.cost:
                return padded(fewer, poles)
        return best

    def from_start(self, start: Poles) -> Solution | None:
        """The minimum nearest to `start`."""
        solution = self._full.solve(self._finisher.refine(start, FINE).poles)
        return solution if solution and self._finisher.is_sound(solution) else None

    def by_order(self, limit: int, thorough: bool) -> Iterator[Solution]:
        """The best model found of each order from zero up, leaving out orders that have none.

        `limit` only ends the series, so a higher one yields all that a lower one does. A series
        that is not `thorough` is for choosing an order, which then needs `polish`.
        """
        parent: Solution | None = self._finisher.constant
        odd: Poles | None = None
        leaders: list[Poles] = []
        plainer = self._plainer.by_order(limit, thorough) if self._plainer else iter(())
        rivals = (each for each in plainer if each.order and each.order % 2 == 0)
        # With real weights, a misplaced pair gets none, so a return to the winner says little.
        brisk = self._constraints.is_general
        most_finalists = _FINALISTS_IF_VERY_LONG if self._is_very_long else _FINALISTS
        yield self._finisher.constant
        for order in range(2, limit + 2, 2):  # each round tries order − 1 and order
            assert parent
            coarse = self._coarse(parent, order)
            present = self._on(coarse, parent)
            before = odd
            odd = None
            if order <= SMALL or thorough:
                contest = self._contest(coarse, present)
                contest.enter(self._proposals.odd(parent.poles, before, contest.starts))
                contest.shake(self._proposals.tries(_patience(order - 1, thorough)), False, brisk)
                if solution := self._finisher.finish(
                    contest.ranking, ROUGH, settled=coarse is self._full
                ):
                    odd = solution.poles
                    yield solution
            if order > limit:
                return
            is_deep = thorough and order >= SMALL
            contest = self._contest(coarse, present, slack=_SLACK if is_deep else 0)
            contest.enter(self._proposals.even(parent.poles, odd, contest.starts))
            contest.enter(self._proposals.grown(leaders, contest.starts))
            rival = next(rivals, None)
            if rival:
                contest.resume(rival.poles)
            contest.shake(self._proposals.tries(_patience(order, thorough)), True, brisk)
            leaders = contest.ranking if is_deep else []
            finalists = most_finalists if thorough and order > SMALL else 1
            parent = self._finisher.no_worse_than(
                rival,
                self._finisher.finish(contest.ranking, ROUGH, finalists, coarse is self._full),
            )
            if parent:
                yield parent
            elif contest.ranking:  # a larger model may be usable where this one is not
                parent = self._full.solve(contest.winner.poles)
            if not parent:
                return

    def polish(self, solution: Solution) -> Solution:
        """Search harder at the order of `solution`, and converge fully."""
        order = solution.order
        if not order:
            return solution
        coarse = self._coarse(solution, order)
        contest = self._contest(coarse, self._on(coarse, solution))
        contest.resume(solution.poles)
        patience = min(3 * order, 24) if order <= SMALL else 12
        contest.shake(self._proposals.tries(patience), swap_terms=True)
        return cheapest(self._finisher.finish(contest.ranking, FINE), solution)

    def converge(self, solution: Solution) -> Solution:
        """The same minimum, to full accuracy."""
        return cheapest(self._finisher.finish([solution.poles], FINE), solution)

    def may_get_below(self, solution: Solution, S: float) -> bool:
        """Whether `converge` may take it below this S, at a fraction of the cost."""
        if solution.S < S:
            return True
        descended = self._full.solve(self._medium.refine(solution.poles, FINE).poles)
        return descended is not None and descended.S < S

    def _coarse(self, present: Solution | None, order: int) -> Descender:
        """The data thinned, least of all where the present model misses them."""
        if present and self._is_very_long:
            present = self._medium.solve(present.poles)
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

    def _on(self, coarse: Descender, solution: Solution | None) -> Solution | None:
        return coarse.solve(solution.poles) if solution and coarse is not self._full else solution

    def _contest(
        self, coarse: Descender, present: Solution | None, given: bool = False, slack: float = 0
    ) -> Contest:
        """Unless its counts are `given`, a model has no more parameters than there are values."""
        most = math.inf if given else self._constraints.values([max(self._full.spectra, key=len)])
        return Contest(coarse, Starts(coarse, present, self._rng), most, slack)

    @lazy
    def _rng(self) -> random.Random:
        return random.Random(self._seed)

    @lazy
    def _proposals(self) -> Proposals:
        return Proposals(self._full, self._medium, self._effort, self._rng)

    @lazy
    def _plainer(self) -> Growth | None:
        """A line shape a little richer than the classical one can miss what that finds."""
        if self._constraints.is_general or self._constraints.lineshape == "classical":
            return None
        classical = self._full.under(self._constraints._replace(lineshape="classical"))
        return Growth(classical, self._effort, self._seed)
