"""From checked spectra and options to a result."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..assess import diagnosis, workload
from ..assess.causes import Suspects
from ..assess.outliers import outliers_of, with_lone_misses
from ..base.progress import Progress, no_progress
from ..errors import DrudefitWarning
from ..model import residuals_of, rms
from ..options import Options, amended
from ..result import BestOfOrder, Findings, Result, Search, make_result
from ..search import strategy
from ..search.descent import Descender
from ..search.solution import Outcome, Solution
from ..spectrum import Spectrum, without_rows
from . import for_solver
from .weighting import Harm, weightings

# A robust fit is repeated without the rows that it shows to be bad, at most this often.
_ROBUST_REFITS = 2
_ROUNDED = 1e-3  # below this S, or error over |ε|, the rounding of a Model's weights may show in S


def issue(message: str) -> None:
    warnings.warn(message, DrudefitWarning, stacklevel=4)


class _Attempt(NamedTuple):
    """One search, on the rows of `spectra` that were to be fitted."""

    spectra: Sequence[Spectrum]
    descender: Descender
    lossless: bool  # whether the data show no loss
    outcome: Outcome


def run(
    kind: type[Result],
    spectra: Sequence[Spectrum],
    options: Options,
    progress: Progress = no_progress,
    announce: Callable[[str], None] = issue,
) -> Result:
    """Searches, and assesses what was found. The arguments come from `prepare`.

    `announce` gets the warnings that cannot wait for the result.
    """
    tally: Counter[str] = Counter()
    outliers = list(map(outliers_of, spectra)) if options.robust else None
    for message in workload.warnings_at_start(spectra, options):
        announce(message)

    minds_loss = all(data.weights == "loss" for data in spectra)
    as_weighed = amended(options, weights="loss") if minds_loss else options

    def attempt(weighed: Sequence[Spectrum]) -> _Attempt:
        rows = list(map(without_rows, weighed, outliers)) if outliers else weighed
        descender = for_solver.make_descender(rows, options, tally)
        lossless = strategy.shows_no_loss(descender, options)
        outcome = strategy.search(descender, as_weighed, lossless, progress)
        return _Attempt(weighed, descender, lossless, outcome)

    last = _best_weighed(spectra, options, attempt)
    for _ in range(_ROBUST_REFITS):
        if outliers is None:
            break
        more = list(map(with_lone_misses, last.spectra, outliers, last.outcome.best.residuals))
        if more == outliers:
            break
        outliers = more
        last = attempt(last.spectra)
    best, tried, stop = last.outcome
    search = Search(stop, tally["descents"], tally["evaluations"])

    chosen = _kept(best)
    # S must be that of the model as it is handed over, whose weights are rounded.
    if best.S < _ROUNDED or best.is_fragile or any(map(_has_tight_errors, best.spectra)):
        chosen = chosen._replace(S=rms(residuals_of(best.models, best.spectra)))
    others = [_kept(each) for each in tried if each is not best and not each.is_flawed]
    check = partial(
        _check, spectra, outliers, best, last.descender.detached(), options, last.lossless
    )
    return make_result(kind, last.spectra, chosen, others, options, search, check)


def _has_tight_errors(data: Spectrum) -> bool:
    if data.weights == "relative":
        return False
    return bool((np.minimum(data.error_real, data.error_imag) < _ROUNDED * abs(data.eps)).any())


def _check(
    spectra: Sequence[Spectrum],
    discounted: Sequence[tuple[int, ...]] | None,
    best: Solution,
    descender: Descender,
    options: Options,
    lossless: bool,
) -> Findings:
    descender = descender.detached()  # two threads may check one result at once
    outliers = tuple(discounted or map(outliers_of, spectra))
    grid_costs = list(for_solver.cost_of_grid(best, options))
    suspects = Suspects(grid=bool(grid_costs), bad_rows=() if options.robust else outliers)
    found = (
        *diagnosis.name_outliers(spectra, outliers, discounted=options.robust),
        *grid_costs,
        *diagnosis.diagnose(best, descender, options, lossless, suspects),
    )
    return Findings(found, outliers)


def _best_weighed(
    spectra: Sequence[Spectrum], options: Options, attempt: Callable[[Sequence[Spectrum]], _Attempt]
) -> _Attempt:
    """Under the strictest weights of weak loss that do not spoil the rest of ε."""
    *stricter, laxest = weightings(spectra, options)
    plain = None
    for weighed in stricter:
        strict = attempt(weighed)
        harm = Harm.of(strict.outcome.best)
        if harm.is_slight:
            return strict
        plain = plain or attempt(laxest)
        if harm.is_affordable(plain.outcome.best):
            return strict
    return plain or attempt(laxest)


def _kept(solution: Solution) -> BestOfOrder:
    return BestOfOrder(solution.order, tuple(solution.models), solution.S, solution.free_parameters)
