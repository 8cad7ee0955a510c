"""`fit` and `fit_joint`: the one place that joins the search and its assessment."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from .assess import diagnosis
from .base.checks import check_choice
from .base.progress import Progress, no_progress
from .errors import DrudefitWarning, InputError
from .model import Model, residuals_of, rms
from .options import Options, Penalty
from .result import BestOfOrder, FitResult, JointResult, Result, Search, make_result
from .search import strategy
from .search.solution import Solution
from .spectrum import WEIGHTS, Spectrum, check_spectrum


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
) -> FitResult:
    """Find the Drude-Lorentz model that fits `data` best.

    With no size given, poles are added for as long as they pay.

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


def run(
    kind: type[Result],
    spectra: Sequence[Spectrum],
    options: Options,
    progress: Progress = no_progress,
) -> Result:
    """Searches, and assesses what was found. The arguments come from `prepare`."""
    tally: Counter[str] = Counter()
    descender = strategy.make_descender(spectra, options, tally)
    lossless = strategy.shows_no_loss(descender, options)
    best, tried, stop = strategy.search(descender, options, lossless, progress)
    search = Search(stop, tally["descents"], tally["evaluations"])

    for message in diagnosis.too_many_parameters(best):
        warnings.warn(message, DrudefitWarning, stacklevel=3)
    found = diagnosis.diagnose(best, tried, descender, options, lossless)
    # The S that is reported is that of the model as it is handed over.
    chosen = _kept(best)._replace(S=rms(residuals_of(best.models, spectra)))
    return make_result(kind, spectra, chosen, map(_kept, tried), options, search, found)


def _kept(solution: Solution) -> BestOfOrder:
    return BestOfOrder(solution.order, tuple(solution.models), solution.S, solution.free_parameters)
