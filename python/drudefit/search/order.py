"""How many poles: the best within a budget, the fewest that reach a target, or as many as pay."""

from __future__ import annotations

import math

from ..base.progress import Progress
from ..options import Options
from ..spectrum import have_error_bars
from .growth import Growth
from .misfit import looks_like_noise, sign_runs, size_of
from .solution import Outcome, Solution

DEFAULT_MAX_ORDER = 40
# Fractions of the S of a constant ε: at the first the fit is good enough for any solver; above
# the second it is still poor.
_GOOD_ENOUGH, _POOR = 1e-3, 0.1
_GAIN = 1e-4  # the least fraction by which a larger model must be better
_NEAR = 1.1  # a roughly converged S may be this many times too high
# If its descent stopped on a plateau, it may be this many times too high below the order given,
# and any number of times from there on.
_STALLED, _LONG_PLATEAUS = 1.5, 8
_SHORT = 1.01  # and this many after a full descent on thinned data
_DOUBT = 800  # independent values, at which a pair must remove 3% of E
# How many further poles may fail to help before growth ends.
_LOOK_AHEAD, _TARGET_LOOK_AHEAD = 4, 8


def choose(growth: Growth, options: Options, progress: Progress) -> Outcome:
    limit = DEFAULT_MAX_ORDER if options.max_order is None else options.max_order
    sizes = growth.by_order(limit, thorough=not options.automatic)
    best = constant = next(sizes)
    tried = [constant]
    exact = 1e-12 * math.hypot(*size_of(constant.spectra))
    while not (stop := _reason_to_stop(best, tried, options, exact)):
        solution = next(sizes, None)
        if solution is None:
            stop = f"reached the limit of order {limit}"
            if tried[-1].order < limit - 1:
                stop = "a larger model would have more parameters than the data have values"
            break
        progress(solution.order, limit)
        if options.target is not None and solution.S < _NEAR * options.target:
            solution = growth.converge(solution)
        if _is_better(solution, best, tried, options):
            best = solution
        tried.append(solution)

    if not options.automatic:
        best = _best_when_converged(growth, best, tried)
        return Outcome(best, [each for each in tried if each.S >= best.S], stop)
    best = growth.polish(best)
    tried.append(best)
    if not best.constraints.is_lossless:
        best = _as_conductor(growth, best, constant.S)
    return Outcome(best, tried, stop)


def _best_when_converged(growth: Growth, rough: Solution, tried: list[Solution]) -> Solution:
    """The least S of all that converge to less than the cost of the models before them.

    Which those are does not depend on the limit, so no lower limit could have ended better.
    """
    best, least_cost = growth.converge(rough), math.inf
    for solution in tried:
        is_rival = solution.order >= _LONG_PLATEAUS or solution.S < _STALLED * best.S
        if is_rival and solution is not rough and growth.may_get_below(solution, _SHORT * best.S):
            converged = growth.converge(solution)
            if converged.S < (1 - _GAIN) * best.S and converged.cost < (1 - _GAIN) * least_cost:
                best = converged
        least_cost = min(least_cost, solution.cost)
    return best


def _is_better(new: Solution, best: Solution, tried: list[Solution], options: Options) -> bool:
    if new.cost >= (1 - _GAIN) * min(smaller.cost for smaller in tried):
        return False
    if not options.automatic:
        return new.S < best.S
    return (best.is_flawed and not new.is_flawed) or _pays(best, new, tried[0].S)


def _as_conductor(growth: Growth, solution: Solution, constant_s: float) -> Solution:
    """A pair far below the data mimics a conductor with more parameters, which must pay too."""
    drude = solution.poles.lowest_pair_as_drude()
    if not drude:
        return solution
    ohmic = drude._replace(drude=(), debye=drude.debye + drude.drude, ohm=True)
    for poles in (drude, ohmic) if growth.needs.ohm and growth.needs.debye else (drude,):
        simpler = growth.from_start(poles)
        if (
            simpler
            and (solution.is_flawed or not simpler.is_flawed)
            and not _pays(simpler, solution, constant_s)
        ):
            return simpler
    return solution


def _reason_to_stop(best: Solution, tried: list[Solution], options: Options, exact: float) -> str:
    constant, last = tried[0], tried[-1]
    if options.target is not None and best.S <= options.target:
        return "reached the target"
    if best.S <= exact:
        return "the fit is exact"
    if options.automatic:
        if best.S < _GOOD_ENOUGH * constant.S and not have_error_bars(best.spectra):
            return f"the misfit is below {_GOOD_ENOUGH:.1%} of the dispersion"
        if last.order >= best.order + _LOOK_AHEAD and not _is_gaining_lines(tried):
            return "another pole does not pay"
    elif options.max_order is None and any(
        solution.order <= last.order - _TARGET_LOOK_AHEAD and solution.S < 1.01 * best.S
        for solution in tried
    ):
        return "more poles no longer lower S"
    return ""


def _is_gaining_lines(tried: list[Solution]) -> bool:
    """Among many similar lines each pair gains little, until the last ones gain much."""
    last = tried[-1]
    before = min(solution.S for solution in tried if solution.order <= last.order - _LOOK_AHEAD)
    return _POOR * tried[0].S < last.S < 0.98 * before and not looks_like_noise(last)


def _pays(small: Solution, large: Solution, constant_s: float) -> bool:
    """The Bayesian information criterion: E must fall by ln(n) variances per added parameter."""
    values = large.constraints.values(large.spectra)
    variance = large.S**2 * values / max(values - large.free_parameters, 1)
    if have_error_bars(large.spectra):
        variance = max(variance, 1)
    # Smooth tables hold fewer independent values than rows. Noise changes sign at every other
    # point, so twice the number of sign runs counts them. A fit that is still poor has long runs
    # for want of poles, and gets the benefit of the doubt.
    counted = 2 * sign_runs(large)
    independent = min(values, counted if large.S < _POOR * constant_s else max(counted, _DOUBT))
    added = max(large.free_parameters - small.free_parameters, 1)
    return (small.S**2 - large.S**2) * independent > added * math.log(independent) * variance
