"""The weights to try on weak loss, where the user has not chosen any."""

from __future__ import annotations

from collections.abc import Sequence

from ..options import Options
from ..spectrum import Spectrum, has_eased_loss, with_loss_weights

# The least Δε″ over |ε|, from strict to lax. Under the first, k is right down to about 1e-4.
_LOSS_FLOORS = (3e-4, 1e-2, 1e-1)
_TRANSPARENT = 1e-5  # k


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
