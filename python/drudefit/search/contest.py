"""The multistart at one size: many starts, each raced against the best so far."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..core.constraints import Counts
from ..core.coordinates import Pair, Poles
from .descent import ROUGH, Descender, Minimum
from .starts import Starts
from .survey import promising_pairs

# A gain in log(Ẽζ) below this is the same minimum found again.
_SAME = 3e-3
# Between models of one order, a parameter must lower log(Ẽζ) by this much to be worth having.
_PARAMETER_PRICE = 4e-3


class Contest:
    def __init__(self, descender: Descender, starts: Starts, most_parameters: float) -> None:
        self._most_parameters = most_parameters
        self._descender = descender
        self.starts = starts
        self._sizes: dict[Counts, int] = {}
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
            self._record(self._descender.explore(start, self._best_score - price, scout), price)
        return self._best_score < before - _SAME

    def resume(self, poles: Poles) -> None:
        """Enter a minimum that was found on other data."""
        price = _PARAMETER_PRICE * self._parameters(poles)
        self._record(self._descender.refine(poles, ROUGH), price)

    def shake(self, patience: int, swap_terms: bool = False) -> None:
        """Try variations of the winner until `patience` in a row have not improved on it."""
        if not self._entries:
            return
        misses = 0
        for attempt in range(4 * patience):
            improved = self.enter(*self._variation(attempt, swap_terms))
            misses = 0 if improved else misses + 1
            if misses >= patience:
                break

    def _parameters(self, poles: Poles) -> int:
        counts = poles.counts
        if counts not in self._sizes:
            self._sizes[counts] = self._descender.constraints.parameters(counts)
        return self._sizes[counts]

    def _record(self, minimum: Minimum, price: float) -> None:
        score = minimum.value + price
        self._entries.append((score, minimum))
        if score < self._best_score or len(self._entries) == 1:
            self._best_score, self.winner = score, minimum

    def _variation(self, attempt: int, swap_terms: bool) -> tuple[list[Poles], bool]:
        """A start, and whether it is so far from any minimum that L-BFGS should scout it."""
        best, starts = self.winner.poles, self.starts
        count = len(best.pairs)
        if swap_terms and attempt % 6 == 0 and (swapped := self._swap_drude(best)):
            return [swapped], False
        if not count or (attempt % 3 == 1 and count <= 6):
            return [starts.everything(best.counts)], attempt % 6 == 1
        if attempt % 3 == 2:  # add a pair, then drop the one that is missed least
            larger = self._descender.explore(best.with_pairs(self._new_pair()), -math.inf).poles
            smaller = (larger.without_pairs(index) for index in range(count))
            return [min(smaller, key=self._descender.value)], False
        return [starts.vary(best)], False

    def _new_pair(self) -> Pair:
        if not self._descender.constraints.is_general and self.winner is not self._surveyed:
            self._surveyed = self.winner
            present = self._descender.solve(self.winner.poles)
            self._promising = promising_pairs(present, 3) if present else []
        return self._promising.pop(0) if self._promising else self.starts.random()

    def _swap_drude(self, poles: Poles) -> Poles | None:
        """The same order with the lowest pair made a Drude term, or the other way round."""
        if self._descender.constraints.is_lossless:
            return None
        if len(poles.drude) == 1:
            pair = self.starts.low / 3, min(poles.drude[0], self.starts.high)
            return poles._replace(drude=()).with_pairs(pair)
        return poles.lowest_pair_as_drude()
