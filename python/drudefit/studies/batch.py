"""Many independent fits, on all cores or on a cluster."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..assess.workload import highest_order, long_wait
from ..base.writing import PathLike
from ..errors import DrudefitWarning, InputError
from ..fitting.calls import fit, prepare
from ..readers.loading import load
from ..result import FitResult, findings_of
from ..spectrum import Spectrum
from .parallel import map_in_order

Source = Spectrum | PathLike


@dataclass(frozen=True)
class FitFailure:
    """Stands in for the result of a source that could not be read or fitted. It is falsy."""

    source: str
    message: str

    def __bool__(self) -> bool:
        return False


def fit_many(
    sources: Iterable[Source],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    **options: Any,
) -> list[FitResult | FitFailure]:
    """`fit(source, **options)` for each source, in order, whatever the number of workers.

    Args:
        sources: spectra, paths or database keys. A generator is consumed as the work proceeds.
        executor: where to run; by default a pool of processes.
        workers: the size of that pool, all cores by default; 1 stays in this process. With an
            executor, how many of its workers to keep busy.
        options: as for `fit`.
    """
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable):
        raise InputError("fit_many takes a list of sources; for one, use fit")
    _, checked = prepare([], options)  # a bad option is one error, not one per source
    for message in long_wait(highest_order(checked), checked.effort):
        warnings.warn(message, DrudefitWarning, stacklevel=2)
    return list(map_in_order(partial(_fit_one, options), sources, failure, executor, workers))


def _fit_one(options: dict[str, Any], source: Source) -> FitResult | FitFailure:
    result = fit(source if isinstance(source, Spectrum) else load(source), **options)
    findings_of(result)  # here, in the worker
    return result


def failure(source: object, error: Exception) -> FitFailure:
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return FitFailure(source.name if isinstance(source, Spectrum) else str(source), message)
