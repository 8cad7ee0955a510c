"""NLopt's L-BFGS on one kernel, inside its box."""

from __future__ import annotations

import math
from typing import Any

import nlopt

from ..base.arrays import Real
from ..core.kernel import Kernel

_VALUE_TOLERANCE = 1e-10
# A line search that is lost in round-off is an end like any other. Before version 2.10 NLopt can
# only raise there, and keeps the point that it reached to itself.
_ALWAYS_RAISES = not hasattr(nlopt.opt, "set_exceptions_enabled")
_FAILURES = (nlopt.RoundoffLimited, getattr(nlopt, "runtime_error", RuntimeError))


class Lbfgs:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self._lower, self._upper = kernel.bounds()
        self._optimiser: Any = None
        self._limit = 0

    def run(self, x: Real, evaluations: int, tolerance: float) -> tuple[Real, float, int]:
        """The end point, its value and the evaluations used. `tolerance` is the kernel's.

        `x` must be inside the bounds.
        """
        if not len(x):
            return x, self.kernel(x, None), 0
        self.kernel.set_tolerance(tolerance)
        if self._limit != evaluations:
            self._limit = evaluations
            self._optimiser = self._make_optimiser(self.kernel, evaluations)
        try:
            end = self._optimiser.optimize(x)
            value = self._optimiser.last_optimum_value()
        except SystemError as error:  # how Ctrl-C comes out of NLopt when its exceptions are off
            raise _first_cause(error) from None
        except _FAILURES:
            _reraise_interrupt(self._optimiser)
            end, value = self._replay(x, evaluations)
        if not math.isfinite(value):
            end, value = x, math.inf
        return end, value, self._optimiser.get_numevals()

    def _make_optimiser(self, function: Any, evaluations: int) -> Any:
        optimiser = nlopt.opt(nlopt.LD_LBFGS, len(self._lower))
        optimiser.set_min_objective(function)
        optimiser.set_lower_bounds(self._lower)
        optimiser.set_upper_bounds(self._upper)
        optimiser.set_vector_storage(min(evaluations, 20))
        optimiser.set_maxeval(evaluations)
        optimiser.set_ftol_abs(_VALUE_TOLERANCE)
        if not _ALWAYS_RAISES:
            optimiser.set_exceptions_enabled(False)
        return optimiser

    def _replay(self, start: Real, evaluations: int) -> tuple[Real, float]:
        """The best point of a run that raised, found by watching the same run again."""
        best = start, math.inf

        def watched(x: Real, gradient: Real) -> float:
            nonlocal best
            value = self.kernel(x, gradient)
            if value < best[1]:
                best = x.copy(), value
            return value

        optimiser = self._make_optimiser(watched, evaluations)
        try:
            optimiser.optimize(start)
        except _FAILURES:
            _reraise_interrupt(optimiser)
        return best


def _first_cause(error: BaseException) -> BaseException:
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    return error


def _reraise_interrupt(optimiser: Any) -> None:
    """Ctrl-C spoils the line search, and NLopt's complaint about that replaces the exception."""
    if optimiser.get_force_stop():
        raise KeyboardInterrupt from None
