"""The solvers that a fit can be made for, and the grid that it is then made for."""

from __future__ import annotations

import importlib
from collections.abc import Sequence

import numpy as np

from ..base.checks import check_choice
from ..base.units import HC
from ..options import Options
from ..spectrum import Spectrum
from . import SOLVERS
from .solver import Grid, Solver

_CELLS_PER_WAVELENGTH = 10


def solver_named(name: str) -> Solver:
    module = importlib.import_module(f".{check_choice('solver', name, SOLVERS)}", __package__)
    solver: Solver = module.SOLVER
    return solver


def grid_of(solver: Solver, options: Options, spectra: Sequence[Spectrum]) -> Grid:
    """The user's, or else one that resolves the wave, or its decay, in the material and in air."""
    if options.cell_size or options.resolution:
        cell_size = options.cell_size or 1e-6 / (options.resolution or 1)
    else:
        index = (np.maximum(np.sqrt(abs(data.eps)), 1) * data.energy for data in spectra)
        cell_size = HC / max(float(each.max()) for each in index) / _CELLS_PER_WAVELENGTH
    return Grid(cell_size, options.courant or solver.courant)


def describe_grid(grid: Grid) -> str:
    """Such as "cells of 50 nm (20 per µm)"."""
    scale, unit = next(
        (each for each in ((1, "m"), (1e-3, "mm"), (1e-6, "µm")) if grid.cell_size >= each[0]),
        (1e-9, "nm"),
    )
    per_um = f" ({1e-6 / grid.cell_size:.3g} per µm)" if grid.cell_size < 1e-5 else ""
    return f"cells of {grid.cell_size / scale:.3g} {unit}{per_um}"
