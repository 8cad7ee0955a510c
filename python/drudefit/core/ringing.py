"""Where a model rings: detail/ringing.hpp and docs/method.md define it."""

from __future__ import annotations

from typing import NamedTuple

from ..model import Model
from ..spectrum import Spectrum
from .native import compiled

# The bulge is sampled, so a ratio just under 1 may be 1.
RINGS = 0.98


class Bulge(NamedTuple):
    interval: int  # from this row to the next
    energy: float  # where the model is furthest from its chord
    ratio: float  # of that distance to what the data allow


def bulges_of(model: Model, data: Spectrum, threshold: float = RINGS) -> list[Bulge]:
    """The intervals whose ratio exceeds `threshold`, ascending."""
    return [Bulge(*each) for each in compiled.bulges(vars(model), data, threshold)]
