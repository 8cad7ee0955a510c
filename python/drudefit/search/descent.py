"""One local descent: NLopt's L-BFGS leaves the start, and Gauss-Newton in the core finishes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..base.arrays import Real
from ..core.constraints import Constraints, Counts
from ..core.coordinates import Poles
from ..core.kernel import Backend, compiled_kernel
from ..spectrum import Spectrum
from .lbfgs import Lbfgs
from .needs import Needs
from .solution import Solution

# Tolerances on log(Ẽζ): enough to tell minima apart, and enough to publish.
ROUGH, FINE = 3e-4, 1e-10
_STEPS = 80  # the most evaluations in a rough Gauss-Newton descent
_SCOUTING = 3  # evaluations after which L-BFGS ends its line search and hands over
_MOST_KERNELS = 8  # kept at once; each holds a copy of the data


class Minimum(NamedTuple):
    value: float  # log(Ẽζ)
    poles: Poles


class Descender:
    """Descents with any counts of terms on one set of spectra."""

    def __init__(
        self,
        spectra: Sequence[Spectrum],
        constraints: Constraints,
        tally: Counter[str],
        backend: Backend = compiled_kernel,
        needs: Needs | None = None,
    ) -> None:
        self.spectra = spectra
        self.constraints = constraints
        self._backend = backend
        self._needs = needs
        self._tally = tally
        self._optimisers: dict[Counts, Lbfgs] = {}

    @property
    def needs(self) -> Needs:
        """Without a solver: few of those that need real weights take Ohm or Debye terms."""
        is_general = self.constraints.complex_weights
        return self._needs or Needs(ohm=is_general, debye=is_general)

    def is_usable(self, solution: Solution) -> bool:
        is_stable = self.needs.is_stable
        return is_stable is None or all(map(is_stable, solution.models))

    def on(self, spectra: Sequence[Spectrum]) -> Descender:
        """The same, for other data."""
        if all(new is old for new, old in zip(spectra, self.spectra, strict=True)):
            return self
        return Descender(spectra, self.constraints, self._tally, self._backend, self._needs)

    def under(self, constraints: Constraints) -> Descender:
        """The same, under other constraints."""
        return Descender(self.spectra, constraints, self._tally, self._backend, self._needs)

    def explore(self, start: Poles, rival: float = math.inf) -> Minimum:
        """From a fresh start, given up once it cannot reach the value `rival`."""
        counts = start.counts
        x, _ = self._lbfgs(counts, self._encode(start), _SCOUTING, ROUGH)
        return self._minimum(counts, *self._gauss_newton(counts, x, ROUGH, rival))

    def refine(self, start: Poles, tolerance: float) -> Minimum:
        """From poles that are near a minimum already."""
        counts = start.counts
        return self._minimum(counts, *self._gauss_newton(counts, self._encode(start), tolerance))

    def challenge(
        self, start: Poles, rival: float, known: Sequence[float], resolution: float
    ) -> Minimum | None:
        """A rough descent that counts only if it ends below `rival`, and at no `known` value."""
        counts = start.counts
        x, value = self._gauss_newton(counts, self._encode(start), ROUGH, rival)
        if value > rival or any(abs(value - other) < resolution for other in known):
            return None
        return self._minimum(counts, x, value)

    def follow_gradient(self, start: Poles) -> Minimum:
        """With L-BFGS all the way, as in the paper."""
        counts = start.counts
        return self._minimum(counts, *self._lbfgs(counts, self._encode(start), 3000, 0))

    def value(self, poles: Poles) -> float:
        self._tally["evaluations"] += 1
        return self._optimiser(poles.counts).kernel(self._encode(poles), None)

    def solve(self, poles: Poles) -> Solution | None:
        """The models, proved passive if that is asked for. None if the poles are degenerate."""
        optimiser = self._optimiser(poles.counts)
        x = optimiser.inside(self._encode(poles))
        try:
            solved = [optimiser.kernel.solve(x, index) for index in range(len(self.spectra))]
        except RuntimeError:
            return None
        parameters, misfits, residuals, contacts = zip(*solved, strict=True)
        points = [len(data) for data in self.spectra]
        squares = sum(S * S * size for S, size in zip(misfits, points, strict=True))
        S = math.sqrt(squares / sum(points))
        return Solution(self.spectra, self.constraints, poles, parameters, residuals, contacts, S)

    def _optimiser(self, counts: Counts) -> Lbfgs:
        if counts not in self._optimisers:
            if len(self._optimisers) >= _MOST_KERNELS:
                oldest = next(iter(self._optimisers))
                del self._optimisers[oldest]
            self._optimisers[counts] = Lbfgs(self._backend(self.spectra, counts, self.constraints))
        return self._optimisers[counts]

    def _encode(self, poles: Poles) -> Real:
        return poles.encode(self.constraints.damping)

    def _minimum(self, counts: Counts, x: Real, value: float) -> Minimum:
        return Minimum(value, Poles.decode(x, counts, self.constraints.damping))

    def _lbfgs(self, counts: Counts, x: Real, limit: int, tolerance: float) -> tuple[Real, float]:
        x, value, evaluations = self._optimiser(counts).run(x, limit, tolerance)
        self._tally["descents"] += 1
        self._tally["evaluations"] += evaluations
        return x, value

    def _gauss_newton(
        self, counts: Counts, x: Real, tolerance: float, rival: float = math.inf
    ) -> tuple[Real, float]:
        limit = _STEPS if tolerance >= ROUGH else 5 * _STEPS
        x, value, evaluations = self._optimiser(counts).kernel.descend(x, limit, tolerance, rival)
        self._tally["evaluations"] += evaluations
        return x, value
