"""The multistart at one size: many starts, each raced against the best so far."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..core.coordinates import Pair, Poles
from .descent import ROUGH, Descender, Minimum
from .starts import Starts
from .survey import promising_pairs

# A gain in log(Ẽζ) below this is the same minimum found again.
_SAME = 3e-3
_FEW_PAIRS = 4
_WORTH_OF_A_RETURN = 4  # in misses
# Between models of one order, a parameter must lower log(Ẽζ) by this much to be worth having.
_PARAMETER_PRICE = 4e-3


class Contest:
    def __init__(
        self, descender: Descender, starts: Starts, most_parameters: float, slack: float = 0
    ) -> None:
        """A descent goes on while it may end within `slack` of the best value."""
        self._slack = slack
        self._most_parameters = most_parameters
        self._descender = descender
        self.starts = starts
        self._sizes: dict[tuple[int, ...], int] = {}
        self._entries: list[tuple[float, Minimum]] = []
        self._best_score = math.inf
        self.winner = Minimum(math.inf, Poles())
        self._surveyed = self.winner  # whose residuals `_promising` was found for
        self._promising: list[Pair] = []

    @property
    def ranking(self) -> list[Poles]:
        """The distinct minima, best first."""
        ranked, last = [], -math.inf
        for score, minimum in sorted(self._entries, key=lambda entry: entry[0]):
            if not score < last + _SAME:
                ranked.append(minimum.poles)
                last = score
        return ranked

    def enter(self, starts: Iterable[Poles], scout: bool = False) -> bool:
        """Descend from each. True if that found a better minimum."""
        before = self._best_score
        for start in starts:
            parameters = self._parameters(start)
            if parameters > self._most_parameters:
                continue
            price = _PARAMETER_PRICE * parameters
            rival = self._best_score - price + self._slack
            self._record(self._descender.explore(start, rival, scout), price)
        return self._best_score < before - _SAME

    def resume(self, poles: Poles) -> None:
        """Enter a minimum that was found on other data."""
        price = _PARAMETER_PRICE * self._parameters(poles)
        self._record(self._descender.refine(poles, ROUGH), price)

    def shake(self, patience: int, swap_terms: bool = False, brisk: bool = False) -> None:
        """Try variations of the winner until `patience` in a row have not improved on it.

        If `brisk`, one that leads back to a small winner counts for several: that says more than
        a worse minimum does.
        """
        if not self._entries:
            return
        misses = 0
        for attempt in range(4 * patience):
            is_small = len(self.winner.poles.pairs) <= _FEW_PAIRS
            start, scout = self._swapped(attempt) if swap_terms else None, False
            if start is None:
                start, scout = (self._variation if is_small else self._exchange)(attempt)
            # In brisk growth, an odd order has too few turns to repay an optimiser of its own.
            if self.enter([start], scout and not (brisk and start.counts.order % 2)):
                misses = 0
            else:
                is_again = brisk and is_small and self._entries[-1][0] < self._best_score + _SAME
                misses += _WORTH_OF_A_RETURN if is_again else 1
            if misses >= patience:
                break

    def _parameters(self, poles: Poles) -> int:
        shape = len(poles.drude), len(poles.pairs), len(poles.debye), poles.ohm
        if shape not in self._sizes:
            self._sizes[shape] = self._descender.constraints.parameters(poles.counts)
        return self._sizes[shape]

    def _record(self, minimum: Minimum, price: float) -> None:
        score = minimum.value + price
        self._entries.append((score, minimum))
        if score < self._best_score or len(self._entries) == 1:
            self._best_score, self.winner = score, minimum

    def _variation(self, attempt: int) -> tuple[Poles, bool]:
        """A start for a small model, and whether L-BFGS is to scout it."""
        best, starts = self.winner.poles, self.starts
        turn = attempt % 5
        if not best.pairs or turn < 2:
            return starts.everything(best.counts), turn == 1
        if turn == 2:
            return self._trimmed(best.with_pairs(self._new_pair()), len(best.pairs)), False
        if turn == 3:
            return starts.vary(best, 2), False
        others = self.ranking[1:3] or [best]
        return starts.vary(others[attempt % len(others)]), False

    def _exchange(self, attempt: int) -> tuple[Poles, bool]:
        """The same for a large one, where a random start has no chance. Runners-up get turns."""
        base, starts = self.winner.poles, self.starts
        if attempt % 5 in (1, 3) and (others := self.ranking[1:7]):
            base = others[attempt // 5 % len(others)]
        if attempt % 6 == 0:
            return starts.vary(base), False
        if attempt % 6 == 4:
            return starts.vary(base), True
        if attempt % 6 == 3:
            larger = starts.split(base)
        else:
            added = [self._new_pair(), starts.random()] if attempt % 6 == 5 else [self._new_pair()]
            larger = base.with_pairs(*added)
        return self._trimmed(larger, len(base.pairs)), False

    def _trimmed(self, larger: Poles, count: int) -> Poles:
        """After a descent, a short one if there is no slack, without the pairs missed least."""
        rival = self._best_score + self._slack if self._slack else -math.inf
        poles = self._descender.explore(larger, rival).poles
        while len(poles.pairs) > count:
            smaller = (poles.without_pairs(index) for index in range(len(poles.pairs)))
            poles = min(smaller, key=self._descender.value)
        return poles

    def _new_pair(self) -> Pair:
        if not self._descender.constraints.is_general and self.winner is not self._surveyed:
            self._surveyed = self.winner
            present = self._descender.solve(self.winner.poles)
            self._promising = promising_pairs(present, 3) if present else []
        return self._promising.pop(0) if self._promising else self.starts.random()

    def _swapped(self, attempt: int) -> Poles | None:
        """Now and then, the winner with its lowest pair as a Drude term, or the other way round."""
        poles = self.winner.poles
        if attempt % 6 or self._descender.constraints.is_lossless:
            return None
        if len(poles.drude) == 1:
            frequency = self.starts.low / (30 if attempt % 12 else 3)
            pair = frequency, min(poles.drude[0], self.starts.high)
            return poles._replace(drude=()).with_pairs(pair)
        return poles.lowest_pair_as_drude()
