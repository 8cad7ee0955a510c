"""The constrained linear solve, by another route than the core's.

The constraint is imposed on a whole grid at once, by Lawson and Hanson's least-distance
programming, and the grid is refined around the frequencies that bind.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Real
from ..core.constraints import Constraints
from .sections import Sections


class Active(NamedTuple):
    """The constraints that bind, along the last axis."""

    rows: Real
    slopes: Real  # by log ω₀ and log Γ
    multipliers: Real
    energies: Real


def enforce(
    sections: Sections, constraints: Constraints, upper: Real, free: Real
) -> tuple[Real, Active | None]:
    """The weights nearest to `free`, in the metric H = upperᵀ·upper, that obey the constraints."""
    lowest = np.full(len(free), 0.0 if constraints.non_negative else -np.inf)
    lowest[: sections.first_a] = constraints.eps_inf_min if constraints.passive else -np.inf
    bounded = np.flatnonzero(np.isfinite(lowest))
    on_curve = constraints.passive and not constraints.non_negative and len(sections.w0) > 0
    w = _grid(sections) if on_curve else np.empty(0)

    inverse, weights = np.linalg.inv(upper), free
    for _ in range(6 if on_curve else 1):
        curve = sections.basis(w, sections.response(w)).imag
        rows = np.hstack((np.eye(len(free))[:, bounded], curve))
        limits = np.concatenate((lowest[bounded], 1e-9 * abs(weights) @ abs(curve)))
        multipliers = _least_distance(inverse.T @ rows, limits - free @ rows)
        weights = np.maximum(free + inverse @ (inverse.T @ (rows @ multipliers)), lowest)
        binding = np.flatnonzero(multipliers)
        touching = binding[binding >= len(bounded)] - len(bounded)
        energies = w[touching]
        if not len(touching):
            break
        edges = np.pad(w, 1, mode="edge")
        w = np.union1d(w, np.linspace(edges[touching], edges[touching + 2], 22))
    if not len(binding):
        return weights, None

    a, b = sections.split(weights)
    slope = (a[:, None] - 1j * np.outer(b, energies)) * sections.response(energies) ** 2
    slopes = np.zeros((2, len(a), len(binding)))
    on_contacts = slice(len(binding) - len(energies), None)
    slopes[0, :, on_contacts] = -2 * sections.w0[:, None] ** 2 * slope.imag
    slopes[1, :, on_contacts] = np.outer(sections.width, energies) * slope.real
    return weights, Active(rows[:, binding], slopes, multipliers[binding], energies)


def _grid(sections: Sections) -> Real:
    width, w0 = sections.width, sections.w0
    scales = np.concatenate((w0, width, w0**2 / np.maximum(width, w0 + 1e-300)))
    scales = scales[scales > 0] if scales.any() else np.ones(1)
    low, high = scales.min(), scales.max()
    around = np.linspace(-1, 1, 201) * np.arcsinh(w0 / (width + 1e-300))[:, None]
    near = (sections.real[:, None] + width[:, None] / 2 * np.sinh(around)).ravel()
    wide = np.geomspace(low / 300, high * 300, 1000)
    return np.unique(np.concatenate(([low / 1e6, high * 1e6], wide, near[near > low / 300])))


def _least_distance(normals: Real, shortfall: Real) -> Real:
    """Multipliers λ ≥ 0 of the shortest z = normals·λ with normalsᵀz ≥ shortfall."""
    if not (shortfall > 0).any():
        return np.zeros(len(shortfall))
    length = np.linalg.norm(normals, axis=0)
    scale = np.max(shortfall / length)
    matrix = np.vstack((normals, shortfall / scale)) / length
    solution = _non_negative_least_squares(matrix, np.eye(len(matrix))[-1])
    return np.asarray(solution / (1 - matrix[-1] @ solution) * scale / length)


def _non_negative_least_squares(matrix: Real, target: Real) -> Real:
    chosen = np.empty(0, int)
    values: Real = np.empty(0)
    for _ in range(40 * len(matrix)):
        pull = (target - matrix[:, chosen] @ values) @ matrix
        pull[chosen] = 0
        if pull.max() < 1e-14:
            break
        chosen, values = np.append(chosen, pull.argmax()), np.append(values, 0.0)
        while True:
            wanted = np.linalg.lstsq(matrix[:, chosen], target)[0]
            if not (wanted <= 0).any():
                break
            room = np.where(wanted <= 0, values / (abs(values - wanted) + 1e-300), np.inf)
            values = np.delete(values + room.min() * (wanted - values), room.argmin())
            chosen = np.delete(chosen, room.argmin())
        values = np.asarray(wanted, float)
    solution = np.zeros(matrix.shape[1])
    solution[chosen] = values
    return solution
