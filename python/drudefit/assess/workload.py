"""What to tell the user before a search starts, while it can still be called off."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..base.columns import MAX_POINTS
from ..core.constraints import counts_of
from ..core.coordinates import Poles
from ..options import Options
from ..search.order import DEFAULT_MAX_ORDER
from ..search.strategy import make_descender, shows_no_loss
from ..spectrum import Spectrum

# Time grows about as effort × order³. A default search up to its highest order is the unit, and
# takes a second or so.
_LONG = 20


def too_many_parameters(parameters: int, values: int) -> Iterator[str]:
    if parameters > values:
        yield (
            f"the model has more parameters ({parameters}) than the data have values "
            f"({values}), so they are not determined; use fewer poles or more data"
        )


def warnings_at_start(spectra: Sequence[Spectrum], options: Options) -> Iterator[str]:
    start, fewest = options.start, min(map(len, spectra))
    order = start.order if start and not options.has_counts else counts_of(options).order
    # No pole brings more than two parameters for each spectrum.
    if (options.has_counts or start) and 2 * order + 2 > fewest:
        descender = make_descender(spectra, options, Counter())
        constraints = descender.constraints
        if shows_no_loss(descender, options):
            constraints = constraints.lossless()
        counts = counts_of(options)
        if options.start is not None and not options.has_counts:
            counts = Poles.of(options.start, constraints.damping).counts
        parameters = constraints.parameters(counts, len(spectra))
        yield from too_many_parameters(parameters, constraints.values(spectra))
    yield from long_wait(highest_order(options, max(map(len, spectra))), options.effort)


def highest_order(options: Options, points: int = MAX_POINTS) -> int:
    """That the search may reach. Growth ends where the parameters outnumber the values."""
    if options.start is not None:
        return 0
    if options.has_counts:
        return counts_of(options).order
    return min(DEFAULT_MAX_ORDER if options.max_order is None else options.max_order, points + 2)


def long_wait(order: int, effort: float) -> Iterator[str]:
    if order and effort * max(order / DEFAULT_MAX_ORDER, 0.2) ** 3 > _LONG:
        harder = f" with effort={effort:g}" if effort != 1 else ""
        yield (
            f"a search up to order {order}{harder} may take minutes or much longer; "
            "interrupt it and ask for less, if that is not meant"
        )
