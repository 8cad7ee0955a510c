"""The line shapes that a fit may use. cpp/include/drudefit/options.hpp has the same table."""

from __future__ import annotations

from typing import NamedTuple


class Lineshape(NamedTuple):
    """What the weights of a pair, (a − iωb) / (ω₀² − ω² − iωΓ), may be."""

    description: str
    complex_weights: bool  # b is free, and not zero
    non_negative: bool  # each term is passive by itself


LINESHAPES = {
    "general": Lineshape("complex weights", complex_weights=True, non_negative=False),
    "classical": Lineshape("ordinary oscillators", complex_weights=False, non_negative=True),
    "signed": Lineshape("oscillators of either sign", complex_weights=False, non_negative=False),
    "termwise": Lineshape(
        "complex weights, each term passive", complex_weights=True, non_negative=True
    ),
}
