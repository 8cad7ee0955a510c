"""Named dispersion laws. Each gives a `Spectrum` at the positions `x` in `unit`, ready to fit.

Loss is ε″ > 0, and the weights are "loss". Times are in seconds and conductivities in S/m.
"""

from .band_edge import tauc_lorentz
from .kubo import graphene
from .relaxation import cole_cole, cole_davidson, djordjevic_sarkar, havriliak_negami, jonscher
from .transparent import cauchy, sellmeier

__all__ = [
    "cauchy",
    "cole_cole",
    "cole_davidson",
    "djordjevic_sarkar",
    "graphene",
    "havriliak_negami",
    "jonscher",
    "sellmeier",
    "tauc_lorentz",
]
