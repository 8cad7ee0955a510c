"""`fit` and `fit_joint`: the one place that joins the search and its assessment."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .assess import diagnosis, workload
from .assess.outliers import outliers_of, with_lone_misses
from .base.checks import check_choice
from .base.progress import Progress, no_progress
from .errors import DrudefitWarning, InputError
from .model import Model, residuals_of, rms
from .options import Options, Penalty
from .result import BestOfOrder, FitResult, JointResult, Result, Search, make_result
from .search import strategy
from .search.descent import Descender
from .search.solution import Solution
from .spectrum import WEIGHTS, Spectrum, check_spectrum, without_rows

# A robust fit is repeated without the rows that it shows to be bad, at most this often.
_ROBUST_REFITS = 2


def fit(
    data: Spectrum,
    drude: int | None = None,
    lorentz: int | None = None,
    *,
    debye: int | None = None,
    ohm: bool = False,
    max_order: int | None = None,
    target: float | None = None,
    eps_inf: float | None = None,
    eps_inf_min: float | None = None,
    passive: bool | None = None,
    lineshape: str = "general",
    max_pole: float | None = None,
    weights: str | None = None,
    penalty: Penalty | None = None,
    method: str = "default",
    start: Model | None = None,
    effort: float = 1.0,
    seed: int = 0,
    backend: str = "compiled",
    robust: bool = False,
) -> FitResult:
    """Find the Drude-Lorentz model that fits `data` best.

    With no size given, poles are added for as long as they pay. Up to six points are matched
    exactly, by the smallest and smoothest model that can.

    Args:
        data: the measured permittivity.
        drude, lorentz, debye: the numbers of Drude terms, pole pairs and relaxation poles. Once
            one is given, the others default to zero.
        ohm: add a free conductivity, iσ/ω. On its own this is the Ohm's-law model.
        max_order: instead of counts, the best model with at most this many poles.
        target: instead of counts, the smallest model with S at or below this.
        eps_inf: fix ε∞.
        eps_inf_min: the lower bound of a free ε∞ in a passive fit; 1 by default.
        passive: require ε″ ≥ 0 at every frequency. On by default, except for the paper's method.
        lineshape: "general" for complex weights, or "classical" for ordinary oscillators with
            non-negative strengths, which Meep and most other solvers need.
        max_pole: the highest pole frequency in eV; ten times the top of the data by default.
        weights: refit under "relative", "uniform" or "loss" weights: see `Spectrum.with_weights`.
        penalty: use the paper's penalty with these strengths, in place of the default one.
        method: "default", or "paper" for exactly the paper's penalty and starts.
        start: descend from the poles of this model, and search no further.
        effort: scales the number of starts.
        seed: the same seed gives the same result.
        backend: "compiled", or "numpy" to run the same search on `drudefit.reference`.
        robust: leave out rows that their neighbours contradict, and report which.
    """
    keywords = {name: value for name, value in locals().items() if name != "data"}
    return run(FitResult, *prepare([data], keywords))


def fit_joint(spectra: Iterable[Spectrum], **options: Any) -> JointResult:
    """Fit several spectra with shared poles and separate weights, each of them passive.

    For the principal axes of a crystal, or a series of temperatures. The options are `fit`'s.
    """
    spectra = list(spectra) if isinstance(spectra, Iterable) else []
    if not spectra:
        raise InputError("fit_joint takes a list of one or more spectra")
    return run(JointResult, *prepare(spectra, options))


def prepare(
    spectra: Sequence[Spectrum], keywords: dict[str, Any]
) -> tuple[list[Spectrum], Options]:
    """The checked data, under the weights asked for, and the checked options."""
    keywords = dict(keywords)
    weights = keywords.pop("weights", None)
    checked = [check_spectrum(data) for data in spectra]
    if weights is not None:
        check_choice("weights", weights, WEIGHTS)
        checked = [data.with_weights(weights) for data in checked]
    options = Options.from_keywords(keywords)
    if options.method == "paper" and len(checked) > 1:
        raise InputError("the paper's method fits one spectrum; leave out method=")
    return checked, options


def issue(message: str) -> None:
    warnings.warn(message, DrudefitWarning, stacklevel=4)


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
    outliers = [outliers_of(data) for data in spectra]
    descender, lossless = _set_up(spectra, outliers, options, tally)
    constraints = descender.constraints.lossless() if lossless else descender.constraints
    for message in workload.warnings_at_start(descender.spectra, options, constraints):
        announce(message)
    outcome = strategy.search(descender, options, lossless, progress)

    for _ in range(_ROBUST_REFITS if options.robust else 0):
        more = list(map(with_lone_misses, spectra, outliers, outcome.best.residuals))
        if more == outliers:
            break
        outliers = more
        descender, lossless = _set_up(spectra, outliers, options, tally)
        outcome = strategy.search(descender, options, lossless, progress)
    best, tried, stop = outcome
    search = Search(stop, tally["descents"], tally["evaluations"])

    distorted = any(outliers) and not options.robust
    found = [
        *diagnosis.name_outliers(spectra, outliers, discounted=options.robust),
        *diagnosis.diagnose(best, descender, options, lossless, explained=distorted),
    ]
    # The S that is reported is that of the model as it is handed over.
    chosen = _kept(best)._replace(S=rms(residuals_of(best.models, best.spectra)))
    others = [_kept(each) for each in tried if not each.rings]
    return make_result(kind, spectra, chosen, others, options, search, found, outliers)


def _set_up(
    spectra: Sequence[Spectrum],
    outliers: Sequence[Sequence[int]],
    options: Options,
    tally: Counter[str],
) -> tuple[Descender, bool]:
    """A descender on the rows that are to be fitted, and whether those show no loss."""
    if options.robust:
        spectra = list(map(without_rows, spectra, outliers))
    descender = strategy.make_descender(spectra, options, tally)
    return descender, strategy.shows_no_loss(descender, options)


def _kept(solution: Solution) -> BestOfOrder:
    return BestOfOrder(solution.order, tuple(solution.models), solution.S, solution.free_parameters)
