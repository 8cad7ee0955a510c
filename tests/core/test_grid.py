"""Signed oscillators and the solver's grid, as constraints of the objective."""

import numpy as np
import pytest

from cases import load
from drudefit.core.constraints import CentredGrid, Constraints, Counts
from drudefit.core.kernel import compiled_kernel
from drudefit.core.native import Damping, compiled
from drudefit.reference.kernel import NumpyKernel

TITANIA = load("main/TiO2/Jolivet-anatase")
GRIDS = {"none": None, "smoothed": CentredGrid(16, 0, 0.25), "bare": CentredGrid(14, 0.1, -0.1)}


def kernels(grid, lineshape, eps_inf):
    constraints = Constraints(eps_inf, True, 1, lineshape, Damping.ANY, 12, None, grid)
    return [
        kind([TITANIA], Counts(lorentz=4), constraints) for kind in (compiled_kernel, NumpyKernel)
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("eps_inf", [None, 2.0])
@pytest.mark.parametrize("lineshape", ["signed", "classical", "termwise"])
@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_the_core_agrees_with_its_twin_and_with_finite_differences(grid, lineshape, eps_inf, seed):
    core, twin = kernels(grid, lineshape, eps_inf)
    scatter = np.random.default_rng(seed).normal(0, 0.03, 8)
    x = np.log([3.4, 0.7, 3.9, 0.8, 4.8, 1.5, 9, 1.0]) + scatter
    gradient, theirs = np.empty((2, 8))
    value = core(x, gradient)
    assert value == pytest.approx(twin(x, theirs), abs=1e-5)
    differences = [(core(x + h) - core(x - h)) / 2e-5 for h in 1e-5 * np.eye(8)]
    np.testing.assert_allclose(gradient, differences, atol=1e-3 * abs(gradient).max())
    np.testing.assert_allclose(theirs, differences, atol=1e-2 * abs(gradient).max())
    if grid:
        assert value > kernels(None, lineshape, eps_inf)[0](x) + 1e-4, "the grid should bind"


@pytest.mark.parametrize("seed", range(40))
def test_the_proof_of_stepped_loss_agrees_with_sampling(seed):
    rng = np.random.default_rng(seed)
    w0, width = np.append(0, rng.uniform(1, 6, 3)), 10 ** rng.uniform(-1, 1.2, 4)
    strength = rng.uniform(0.5, 3, 4) * [1, 1, 1, -1]
    nyquist = rng.uniform(7, 30)
    phase = np.linspace(1e-4, np.pi - 1e-4, 100_000)[:, None]
    inertia, drag = (nyquist * np.sin(phase / 2)) ** 2, nyquist / 2 * np.sin(phase)
    loss = (strength / (w0**2 - inertia - 1j * width * drag)).sum(axis=1).imag
    oscillators = np.column_stack((w0, width, strength, np.zeros(4))).tolist()
    assert compiled.has_stepped_gain(oscillators, nyquist) == (loss.min() < 0)
