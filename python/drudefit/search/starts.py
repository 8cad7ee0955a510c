"""Where to put a new pole: where the present model misses the data, or beyond them."""

from __future__ import annotations

import bisect
import itertools
import math
import random

import numpy as np

from ..core.constraints import Counts
from ..core.coordinates import Pair, Poles
from ..core.native import Damping
from .descent import Descender
from .solution import Solution
from .survey import promising_pairs


class Starts:
    def __init__(self, descender: Descender, present: Solution | None, rng: random.Random) -> None:
        spectra = descender.spectra
        energy = spectra[0].energy
        residual = present.residuals[0] if present else np.ones(len(energy))
        if len(spectra) > 1:
            energy = np.concatenate([data.energy for data in spectra])
            residual = np.concatenate(present.residuals) if present else np.ones(len(energy))
            order = energy.argsort(kind="stable")
            energy, residual = energy[order], residual[order]
        self._energy: list[float] = energy.tolist()
        self._power: list[float] = (np.abs(residual) ** 2).tolist()
        self._cumulative = list(itertools.accumulate(self._power))
        self._damping, self._rng = descender.constraints.damping, rng
        self._present = present
        self.low, self.high = self._energy[0], self._energy[-1]

    def peak(self) -> Pair:
        """At the tallest residual peak not yet taken, with its width: this finds narrow lines."""
        if self._damping is Damping.LOSSLESS:
            return self.outside()
        power = self._power
        last = len(power) - 1
        height = max(power)
        if height == 0:
            return self.random()
        left = right = top = power.index(height)
        while left > 0 and power[left] > height / 3:
            left -= 1
        while right < last and power[right] > height / 3:
            right += 1
        power[left : right + 1] = [0.0] * (right + 1 - left)
        frequency = self._energy[top]
        width = self._energy[right] - self._energy[left] or frequency
        return frequency, min(0.7 * width, 1.5 * frequency)

    def promising(self, count: int) -> list[Pair]:
        """The pairs that would lower the present misfit most."""
        return promising_pairs(self._present, count) if self._present else []

    def outside(self, above: bool | None = None) -> Pair:
        """Beyond the data, usually above them."""
        factor = self._log_uniform(1.05, 5)
        if above is None:
            above = self._rng.random() < 0.7
        frequency = self.high * factor if above else self.low / factor
        return frequency, frequency * self._log_uniform(0.005, 1)

    def random(self) -> Pair:
        """Anywhere, but likelier where the residual is large, and of any width."""
        draw = self._rng.random()
        if draw < 0.2 or self._damping is Damping.LOSSLESS:
            return self.outside()
        if draw < 0.7:
            index = bisect.bisect_left(self._cumulative, self._rng.random() * self._cumulative[-1])
        else:
            index = int(self._rng.random() * len(self._energy))
        around = self._energy[max(index - 1, 0) : index + 2]
        span = around[-1] - around[0]
        frequency = around[0] + span * self._rng.random()
        narrowest = min(span, frequency) or frequency
        widest = frequency * (3 if self._damping is Damping.ANY else 1.8)
        return frequency, self._log_uniform(narrowest, widest)

    def drude(self) -> float:
        return self._log_uniform(self.low / 20, math.sqrt(self.low * self.high))

    def debye(self) -> float:
        return self._log_uniform(self.low / 2, self.high * 3)

    def everything(self, counts: Counts) -> Poles:
        """This many poles, all at random."""
        return Poles(
            tuple([self.drude() for _ in range(counts.drude)]),
            tuple([self.random() for _ in range(counts.lorentz)]),
            tuple([self.debye() for _ in range(counts.debye)]),
            counts.ohm,
        )

    def vary(self, poles: Poles, count: int = 1) -> Poles:
        """With `count` of the pairs drawn anew, and half the time the real poles too."""
        pairs = list(poles.pairs)
        for kept in range(len(pairs), max(len(pairs) - count, 0), -1):
            del pairs[int(self._rng.random() * kept)]
            pairs.append(self.random())
        if (poles.drude or poles.debye) and self._rng.random() < 0.5:
            poles = self.everything(Counts(len(poles.drude), 0, len(poles.debye), poles.ohm))
        return Poles(poles.drude, tuple(pairs), poles.debye, poles.ohm)

    def split(self, poles: Poles) -> Poles:
        """With one pair, drawn at random, made two narrower ones side by side."""
        index = int(self._rng.random() * len(poles.pairs))
        frequency, width = poles.pairs[index]
        shift = 0.3 * min(frequency, width)
        halves = (frequency - shift, 0.6 * width), (frequency + shift, 0.6 * width)
        return poles.without_pairs(index).with_pairs(*halves)

    def _log_uniform(self, low: float, high: float) -> float:
        return low * math.pow(high / low, self._rng.random())
