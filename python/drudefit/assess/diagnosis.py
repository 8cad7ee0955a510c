"""What the user should know about a finished fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.native import Damping
from ..model import Model, hazards_of
from ..options import Options
from ..search.descent import ROUGH, Descender
from ..search.misfit import has_falling_index, looks_like_noise, needs_loss, size_of
from ..search.solution import Solution
from ..spectrum import Spectrum, gap_at

# A misfit above this fraction of the data's own size asks for an explanation.
_POOR = 0.05


def too_many_parameters(solution: Solution) -> Iterator[str]:
    values = solution.constraints.values(solution.spectra)
    if solution.free_parameters > values:
        yield (
            f"the model has more parameters ({solution.free_parameters}) than the data have values "
            f"({values}), so they are not determined; use fewer poles or more data"
        )


def diagnose(
    solution: Solution,
    tried: Sequence[Solution],
    descender: Descender,
    options: Options,
    lossless: bool,
) -> list[str]:
    """`lossless` says that the data show no loss, whichever way they were fitted in the end."""
    found = list(too_many_parameters(solution))
    if options.target is not None and solution.S > options.target:
        found.append(
            f"the target S = {options.target:g} was not reached; the best is S = {solution.S:.4g} "
            f"at order {solution.order}"
        )
    for data, model in zip(solution.spectra, solution.models, strict=True):
        found += _narrow_poles(data, model)
        found += _gain_in_data(data, solution.S) if options.passive else hazards_of(model)
    if lossless and needs_loss(solution) and not has_falling_index(solution.spectra):
        found.append(
            "the fit is poor: these lossless poles cannot follow the data; allow more of them, "
            "a higher max_pole= or a lower eps_inf_min="
        )
    elif lossless and needs_loss(solution):
        found.append(
            "the fit is poor: the data have no loss to speak of, but more dispersion or noise than "
            "lossless poles can follow; by the Kramers-Kronig relations a falling n needs "
            "absorption, so supply k or narrow the range"
        )
    elif lossless and solution.constraints.damping is not Damping.LOSSLESS:
        found.append(
            "the data have no loss to speak of, but their dispersion needs some, so the model "
            "absorbs; supply k, or narrow the range for a lossless model"
        )
    elif solution.S > _POOR * math.hypot(*size_of(solution.spectra)):
        found += _why_poor(solution, tried, descender)
    return list(dict.fromkeys(found))


def _narrow_poles(data: Spectrum, model: Model) -> Iterator[str]:
    for pole, weight in zip(model.poles.tolist(), model.sigma.tolist(), strict=True):
        width = -2 * pole.imag
        gap = gap_at(data, pole.real)
        if weight and width < gap:
            yield (
                f"the pole at {pole.real:.4g} eV is narrower ({width:.3g} eV) than the sample "
                f"spacing there ({gap:.3g} eV), so the model may ring between the points"
            )


def _gain_in_data(data: Spectrum, misfit: float) -> Iterator[str]:
    gain = np.minimum(data.eps.imag / data.error_imag, 0)
    if data.weights == "errors":  # noise takes a weak loss below zero too
        gain[gain > -3] = 0
    if np.sum(gain**2) > 0.05 * 2 * len(data) * misfit**2:
        energies = data.energy[gain < 0]
        yield (
            f"the data have gain (ε″ < 0) at {len(energies)} point(s) from {energies[0]:.4g} to "
            f"{energies[-1]:.4g} eV, which no passive model can follow; check the sign of k"
        )


def _why_poor(solution: Solution, tried: Sequence[Solution], descender: Descender) -> Iterator[str]:
    if all(data.weights == "errors" for data in solution.spectra) and solution.S < 2:
        return
    if solution.constraints.passive:
        free = descender.under(solution.constraints._replace(passive=False))
        relaxed = free.solve(free.refine(solution.poles, 10 * ROUGH).poles)
        if relaxed and relaxed.S < 0.7 * solution.S:
            yield (
                f"the fit is poor because it must be passive (without that, S = {relaxed.S:.3g}): "
                "the data may break the Kramers-Kronig relations, or need eps_inf below its bound"
            )
            return
    if looks_like_noise(solution):
        yield "the fit is poor because the data scatter: its residuals look like noise"
        return
    if solution.constraints.non_negative:
        yield (
            "the fit is poor: classical oscillators have long tails and cannot follow a sharp "
            'edge; allow more poles, narrow the range or use lineshape="general"'
        )
        return
    largest = max(tried, key=lambda size: size.order)
    smaller = [size.S for size in tried if size.order <= largest.order - 4]
    if smaller and min(smaller) < 1.1 * min(size.S for size in tried):
        yield (
            "the fit is poor and more poles hardly help: n and k may not belong together (they "
            "must obey the Kramers-Kronig relations), or have lines narrower than the sampling"
        )
    else:
        yield (
            "the fit is poor: the data have more structure than these poles can follow; allow "
            "more, or narrow the range"
        )
