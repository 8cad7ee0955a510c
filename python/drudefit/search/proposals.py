"""The starts of a larger model, from the poles of a smaller one."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence

from ..base.lazy import lazy
from ..core.constraints import Counts
from ..core.coordinates import Pair, Poles
from ..options import Penalty
from .descent import ROUGH, Descender
from .narrow import clustered_lines, narrow_lines, with_a_line_more
from .starts import Starts

# Above this order one more real pole matters little and descents are dear, so growth is by pairs.
SMALL = 12
_LEADERS = 10


class Proposals:
    def __init__(
        self, full: Descender, medium: Descender, effort: float, rng: random.Random
    ) -> None:
        self._full, self._medium = full, medium
        self._constraints = full.constraints
        self._effort = effort
        self._rng = rng

    def tries(self, usual: int) -> int:
        return math.ceil(usual * self._effort)

    def towards(self, poles: Poles, goal: Counts, starts: Starts) -> Iterator[Poles]:
        """A step from `poles` to a model with the counts `goal`."""
        for _ in range(self.tries(3)):
            yield self._next_term(poles, goal, starts)
        if poles.counts.real_poles == goal.real_poles:
            yield from self._informed_starts(poles, starts)

    def _informed_starts(self, poles: Poles, starts: Starts) -> Iterator[Poles]:
        """A pair more, where the data call for one that a blind start would not find."""
        if self._constraints.is_lossless:
            return
        for pairs in with_a_line_more(poles.pairs, self._narrow_lines):
            # Until the other poles have settled, the penalty would widen such a line and lose it.
            yield self._unpenalised.refine(poles._replace(pairs=pairs), ROUGH).poles
        if not self._constraints.is_general:
            yield from map(poles.with_pairs, starts.promising(self.tries(2)))

    @lazy
    def _narrow_lines(self) -> list[Pair]:
        finders = narrow_lines, clustered_lines
        return [line for find in finders for data in self._full.spectra for line in find(data)]

    @lazy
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

    def odd(self, even: Poles, odd: Poles | None, starts: Starts) -> Iterator[Poles]:
        """One pole more than `even`, or a pair more than the last odd model."""
        if self._constraints.is_lossless:
            return
        if odd:
            yield odd.with_pairs(starts.peak())
        needs = self._full.needs
        if needs.debye:
            yield even._replace(debye=(*even.debye, starts.debye()))
        elif even.drude:
            yield even._replace(drude=(*even.drude, starts.drude()))
        if needs.ohm and not (even.drude or even.ohm):
            yield even._replace(ohm=True)

    def even(self, even: Poles, odd: Poles | None, starts: Starts) -> Iterator[Poles]:
        """A pair more than `even`, or one pole more than `odd`."""
        if self._constraints.is_lossless:
            for above in (True, False) * self.tries(1):
                yield even.with_pairs(starts.outside(above))
            return
        small = even.counts.order < SMALL
        yield from self._informed_starts(even, starts)
        yield even.with_pairs(starts.peak())
        yield even.with_pairs(starts.outside(above=True) if small else starts.peak())
        for _ in range(self.tries(1)):
            yield even.with_pairs(starts.random())
        if small and not (even.drude or even.ohm):
            yield even._replace(drude=(starts.drude(),))
        if odd and odd.debye:
            yield odd._replace(debye=odd.debye[1:]).with_pairs(starts.peak())
        elif odd and odd.ohm:
            yield odd._replace(ohm=False, drude=(starts.debye(),))

    def grown(self, leaders: Sequence[Poles], starts: Starts) -> Iterator[Poles]:
        """A pair more than the best of these: the best model need not grow from the last best."""
        for poles in leaders[: self.tries(_LEADERS)]:
            yield poles.with_pairs(starts.random())
            yield poles.with_pairs(starts.peak())
