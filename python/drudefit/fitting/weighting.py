"""The weights to try on weak loss, where the user has not chosen any, and what they may cost."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..model import residuals_of, rms
from ..options import Options
from ..search.solution import Solution
from ..spectrum import Spectrum, has_eased_loss, with_loss_weights

# The least Δε″ over |ε|, from strict to lax. Under the first, k is right down to about 1e-4.
_LOSS_FLOORS = (3e-4, 1e-2, 1e-1)
_TRANSPARENT = 1e-5  # k
# What weak loss may cost: this much, or this many times what the plain fit has.
_SLIGHT_MISFIT, _SLIGHT_SHORTFALL, _AFFORDABLE = 0.015, 0.02, 2
_LOST = 0.25  # of ε″


def weightings(spectra: Sequence[Spectrum], options: Options) -> list[Sequence[Spectrum]]:
    """The data under ever laxer weights. The last will do if none of the others does."""
    if options.weights is None and all(map(has_eased_loss, spectra)):
        lax = [with_loss_weights(data, _LOSS_FLOORS[-1]) for data in spectra]
        return [spectra, lax, [data.with_weights("relative") for data in spectra]]
    if (
        options.solver is None
        or options.weights is not None
        or any(data.weights != "relative" for data in spectra)
        or all(data.nk.imag.max() < _TRANSPARENT for data in spectra)
    ):
        return [spectra]
    return [
        *([with_loss_weights(data, least) for data in spectra] for least in _LOSS_FLOORS),
        spectra,
    ]


class Harm(NamedTuple):
    """What a fit has given up for its weak loss, in shares of |ε|.

    Under the "loss" rule a k that is too high can cost without limit, and one that is too low
    cannot. So terms that cannot make an edge drop the strong absorption above it, which is too few
    rows to show in S.
    """

    misfit: float  # S with relative weights
    shortfall: float  # the most ε″ that is missing at a row that has lost much of it

    @classmethod
    def of(cls, solution: Solution) -> Harm:
        relative = [data.with_weights("relative") for data in solution.spectra]
        residuals = residuals_of(solution.models, relative)
        shortfall = 0.0
        for residual, data in zip(residuals, relative, strict=True):
            missing = -residual.imag
            is_lost = missing * data.error_imag > _LOST * data.eps.imag
            shortfall = max(shortfall, float(missing[is_lost].max(initial=0)))
        return cls(rms(residuals), shortfall)

    @property
    def is_slight(self) -> bool:
        return self.misfit <= _SLIGHT_MISFIT and self.shortfall <= _SLIGHT_SHORTFALL

    def is_affordable(self, plain: Solution) -> bool:
        usual = Harm.of(plain)
        misfit = max(_SLIGHT_MISFIT, _AFFORDABLE * usual.misfit)
        shortfall = max(_SLIGHT_SHORTFALL, _AFFORDABLE * usual.shortfall)
        return self.misfit <= misfit and self.shortfall <= shortfall
