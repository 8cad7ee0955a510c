"""Weak loss between samples that lie far apart, as on a data sheet.

A model can meet every such sample and still be half off in tan δ between them, which is far too
little of ε to count as ringing. Where the loss is the point, guides then fill the gaps.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Real
from ..base.immutable import replaced
from ..core.coordinates import Poles
from ..model import eps_at
from ..options import Options, amended
from ..spectrum import Spectrum
from . import few_points
from .descent import Descender
from .guides import without_guides
from .solution import Outcome, Solution

_WIDE = 1.3  # the ratio of neighbouring energies
_WEAK = 0.3  # ε″ over ε′
_SLACK, _SHARE_OF_STEP = 0.03, 0.25  # by which the loss may leave the range of its two samples
_GUIDES_A_DECADE, _FEWEST_GUIDES, _WEIGHT = 8, 5, 0.5
_BELOW, _ABOVE, _OUTER_WEIGHT = np.array([3.0, 10.0]), np.array([2.0]), 0.02  # guides past the ends
_CONVINCING = 3  # times lower S, of a model with few parameters


def with_steady_loss(
    outcome: Outcome,
    descender: Descender,
    options: Options,
    search: Callable[[Descender, Options], Outcome],
) -> Outcome:
    """`outcome`, or what `search` finds with guides if its loss strays in a wide gap."""
    first, spectra = outcome.best, descender.spectra
    if any(data.weights != "loss" for data in spectra) or (strays := _straying(first)) <= 1:
        return outcome
    filled = [_filled(data) for data in spectra]
    # The target is for the samples alone, which may have all of the misfit.
    share = math.sqrt(sum(map(len, spectra)) / sum(map(len, filled)))
    guided = search(
        descender.on(filled), amended(options, target=options.target and share * options.target)
    )
    tried = [_on_samples(each, spectra) for each in guided.tried]
    best, stop = _on_samples(guided.best, spectra), guided.stop
    if enough := [
        each for each in (*tried, best) if each.S <= (options.target or -1) and not each.is_flawed
    ]:
        best, stop = min(enough, key=lambda each: each.order), "reached the target"
        tried = [each for each in tried if each.order < best.order]
    has_evidence = 2 * first.free_parameters <= first.constraints.values(spectra)
    constant = descender.solve(Poles())
    if constant and best.S > constant.S:  # the guides span more than the samples can tell
        return outcome
    if _straying(best) >= strays or (has_evidence and _CONVINCING * first.S < best.S):
        return outcome
    return Outcome(best, tried, stop)


def _open_gaps(data: Spectrum) -> NDArray[np.intp]:
    is_weak = (data.eps.imag > 0) & (data.eps.imag < _WEAK * data.eps.real)
    is_wide = data.energy[1:] > _WIDE * data.energy[:-1]
    return np.flatnonzero(is_wide & is_weak[1:] & is_weak[:-1])


def _straying(solution: Solution) -> float:
    """How far the loss leaves the range of the samples on either side, over what they allow."""
    worst = 0.0
    for model, data in zip(solution.models, solution.spectra, strict=True):
        for gap in _open_gaps(data).tolist():
            ends = np.log(data.eps.imag[gap : gap + 2])
            around = np.log(np.maximum(data.eps.imag[max(gap - 1, 0) : gap + 3], 1e-300))
            allowed = _SLACK + _SHARE_OF_STEP * min(np.abs(np.diff(around)).max(), 1)
            between = np.geomspace(data.energy[gap], data.energy[gap + 1], 25)
            loss = np.log(np.maximum(eps_at(model, between).imag, 1e-300))
            worst = max(worst, max(loss.max() - ends.max(), ends.min() - loss.min()) / allowed)
    return worst


def _filled(data: Spectrum) -> Spectrum:
    """With guides on the power laws that join the samples."""
    u = np.log(data.energy)
    guides = [data.energy]
    for gap in _open_gaps(data).tolist():
        count = max(_FEWEST_GUIDES, round(_GUIDES_A_DECADE * (u[gap + 1] - u[gap]) / np.log(10)))
        guides.append(np.geomspace(data.energy[gap], data.energy[gap + 1], count + 2)[1:-1])
    # Or a strong resonance just outside the band would be used to level ε′.
    guides += [data.energy[0] / _BELOW, data.energy[-1] * _ABOVE]
    energy = np.sort(np.concatenate(guides))
    is_sample = np.isin(energy, data.energy)
    weight = np.where(
        (energy < data.energy[0]) | (energy > data.energy[-1]), _OUTER_WEIGHT, _WEIGHT
    )

    def column(values: Real, divisor: Real | float = 1.0) -> Real:
        filled = np.exp(np.interp(np.log(energy), u, np.log(np.abs(values) + 1e-300)))
        filled *= np.sign(np.interp(energy, data.energy, values)) / divisor
        filled[is_sample] = values
        return filled

    return replaced(
        data,
        energy=energy,
        eps=column(data.eps.real) + 1j * column(data.eps.imag),
        error_real=column(data.error_real, weight),
        error_imag=column(data.error_imag, weight),
    )


def _on_samples(solution: Solution, spectra: Sequence[Spectrum]) -> Solution:
    found = without_guides(solution, spectra)
    is_open = found.free_parameters > found.constraints.values(spectra)
    return replace(found, tamed=is_open or few_points.are_few(spectra))
