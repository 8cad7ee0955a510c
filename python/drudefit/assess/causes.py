"""Whose fault a poor fit is: the data's, the options', the line shape's or the size's."""

from __future__ import annotations

from ..options import Options
from ..search.descent import ROUGH, Descender
from ..search.growth import Growth
from ..search.misfit import has_falling_index, looks_like_noise
from ..search.solution import Solution
from .floor import floor_of

# Shares of the fit's S.
_NEAR = 0.7  # nothing that stays above this is worth having
_FAR_BELOW = 0.2  # the floor is not sought below this


def cause_of_misfit(
    solution: Solution, descender: Descender, options: Options, lossless: bool, goal: float
) -> str:
    """A clause that gives the floor, then the cause and its remedy. `goal` is the S wanted."""
    enough = min(_FAR_BELOW * solution.S, goal)
    floor = floor_of(solution.spectra, solution.models, options, enough)
    amount = f"below {enough:.2g}" if floor <= enough else f"about {floor:.2g}"
    cause = _cause(solution, descender, options, lossless, floor > min(_NEAR * solution.S, goal))
    return f"the least S of any passive model is {amount}, {cause}"


def _cause(
    solution: Solution, descender: Descender, options: Options, lossless: bool, floor_is_high: bool
) -> str:
    if limit := _binding_limit(solution, descender):
        return limit
    if lossless and has_falling_index(solution.spectra):
        return (
            "and the data are at fault: they have no loss to speak of, but by the Kramers-Kronig "
            "relations a falling n needs absorption; supply k or narrow the range"
        )
    if looks_like_noise(solution) and not lossless and len(solution.spectra[0]) > 8:
        return "and the data are at fault: they scatter, so that the residuals look like noise"
    if solution.constraints.passive and floor_is_high:
        return (
            "so the data are at fault: to that extent n and k break the Kramers-Kronig relations, "
            "or have lines that the samples miss; check that they belong together, or narrow the "
            "range"
        )
    if not lossless and not solution.constraints.complex_weights:
        general = descender.under(solution.constraints._replace(lineshape="general"))
        start = general.solve(solution.poles)
        better = start and Growth(general, 0.3, options.seed).polish(start)
        if better and better.S < _NEAR * solution.S:
            return (
                f'and the line shape is at fault: lineshape="general" reaches S = {better.S:.2g} '
                f"at this order; use that, or spend more on {options.lineshape} oscillators"
            )
    return (
        f"so the size is at fault: the data have more structure than order {solution.order} can "
        "follow; allow more poles with max_order=, or narrow the range"
    )


def _binding_limit(solution: Solution, descender: Descender) -> str:
    """Whether the same terms do much better without a limit on ε∞, or on the poles."""
    constraints = solution.constraints
    top = max(float(data.energy[-1]) for data in solution.spectra)
    lifted = {
        "a free, or lower, eps_inf (see eps_inf= and eps_inf_min=)": constraints._replace(
            eps_inf=None, eps_inf_min=min(constraints.eps_inf_min, 1e-3)
        ),
        "a higher max_pole=": constraints._replace(max_pole=max(constraints.max_pole, 100 * top)),
    }
    for remedy, relaxed in lifted.items():
        free = descender.under(relaxed)
        better = free.solve(free.refine(solution.poles, 10 * ROUGH).poles)
        if better and better.S < _NEAR * solution.S and not better.rings:
            return f"and a limit is at fault: {remedy} gives S = {better.S:.2g}"
    return ""
