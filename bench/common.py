"""What the benchmarks share. Import it first: it keeps every library to one thread."""

from __future__ import annotations

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

import platform  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from collections.abc import Callable, Iterable, Sequence  # noqa: E402
from pathlib import Path  # noqa: E402
from typing import Any  # noqa: E402

import drudefit as df  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))  # for `cases`, the data sets that tests and benchmarks share
warnings.simplefilter("ignore", df.DrudefitWarning)


def machine() -> str:
    cpu = platform.processor()
    if (info := Path("/proc/cpuinfo")).exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        cpu = names[0].partition(":")[2].strip() if names else cpu
    return (
        f"{cpu}, {os.cpu_count()} logical CPUs, {df.instruction_set()}, "
        f"Python {platform.python_version()}"
    )


def timed(work: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    result = work(*args, **keywords)
    return result, time.perf_counter() - start


def checked_fit(data: df.Spectrum, *counts: int, **options: Any) -> df.FitResult:
    """A fit with all its checks, which run when the warnings are read."""
    result = df.fit(data, *counts, **options)
    len(result.warnings)
    return result


def fastest(works: Sequence[Callable[[], Any]], rounds: int = 25) -> list[float]:
    """Seconds per call of each. They take turns, so that a noisy moment hits all alike."""
    repeats = [max(1, int(0.01 / min(timed(work)[1] for _ in range(3)))) for work in works]
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, (work, count) in enumerate(zip(works, repeats, strict=True)):
            start = time.perf_counter()
            for _ in range(count):
                work()
            best[index] = min(best[index], (time.perf_counter() - start) / count)
    return best


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time."""
    print("\n| " + " | ".join(header) + " |\n|" + " --- |" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def database() -> tuple[list[df.Spectrum], list[df.Spectrum]]:
    """The entries whose n is a table, and those whose n is a formula."""
    tables, formulas = [], []
    for entry in df.search_database(""):
        if entry.has_n:
            data = df.load(entry.key)
            is_formula = any(note.startswith("n from formula") for note in data.notes)
            (formulas if is_formula else tables).append(data)
    return tables, formulas
