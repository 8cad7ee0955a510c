import math

import numpy as np
import pytest

from drudefit.search import lbfgs


class Misleading:
    """A bowl whose gradient points the wrong way once the descent is under way."""

    def __init__(self, interrupt_at=None):
        self.values, self._interrupt_at = [], interrupt_at

    def bounds(self):
        return np.full(2, -9.0), np.full(2, 9.0)

    def set_tolerance(self, tolerance):
        pass

    def __call__(self, x, grad=None):
        if len(self.values) == self._interrupt_at:
            self._interrupt_at = None
            raise KeyboardInterrupt
        value = math.log(1 + x[0] ** 2 + 30 * x[1] ** 2)
        grad[:] = np.array([2, 60]) * x / math.exp(value) * (1 if value > 2 else -1)
        self.values.append(value)
        return value


@pytest.mark.parametrize("always_raises", sorted({True, lbfgs._ALWAYS_RAISES}))
def test_a_lost_line_search_ends_at_the_best_point(always_raises, monkeypatch):
    monkeypatch.setattr(lbfgs, "_ALWAYS_RAISES", always_raises)
    kernel = Misleading()
    x, value, _ = lbfgs.Lbfgs(kernel).run(np.array([5.0, 3.0]), 500, 0)
    assert value == min(kernel.values) < 2 and value == kernel(x, np.empty(2))


@pytest.mark.parametrize("call", range(1, 8))
def test_an_interrupt_comes_through(call):
    with pytest.raises(KeyboardInterrupt):
        lbfgs.Lbfgs(Misleading(interrupt_at=call)).run(np.array([5.0, 3.0]), 500, 0)
