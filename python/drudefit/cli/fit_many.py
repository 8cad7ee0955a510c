"""`drudefit fit` on many sources. Workers save their own results, so an interrupt loses none."""

from __future__ import annotations

import hashlib
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from ..base.text import inert
from ..errors import DrudefitWarning, InputError
from ..export import FORMATS
from ..fitting import prepare, run
from ..options import Options
from ..present.saved import load_result
from ..result import FitResult
from ..spectrum import Spectrum
from ..studies.batch import failure
from ..studies.parallel import map_in_order
from . import output
from .arguments import Keywords, read

Item = tuple[str, str]  # a source, and the stem of its files


@dataclass(frozen=True)
class Job:
    reading: Keywords
    options: Options
    directory: Path | None
    export: str | None

    def __call__(self, item: Item) -> Keywords:
        source, stem = item
        path = self.directory and self.directory / f"{stem}.json"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DrudefitWarning)
            data = read(source, self.reading)
            kept = path and self._finished(path, data)
            result = kept or run(FitResult, [data], self.options)
        if path and not kept:
            result.save(path)
        if path and self.export:
            name = f"{stem}.{self.export}{FORMATS[self.export].suffix}"
            output.write_export(result, self.export, str(path.with_name(name)))
        where = {"source": source, "file": path and str(path), "resumed": bool(kept)}
        return where | output.summarise(result)

    def _finished(self, path: Path, data: Spectrum) -> FitResult | None:
        """An earlier run's result, if it is for the same data and options."""
        if not path.exists():
            return None
        try:
            saved = load_result(path)
        except InputError as error:
            raise InputError(f"{error}, or move it out of the way") from None
        same = isinstance(saved, FitResult) and (saved.data, saved.options) == (data, self.options)
        return saved if same and isinstance(saved, FitResult) else None


def fit_all(
    sources: Sequence[str],
    reading: Keywords,
    options: Keywords,
    directory: str | None,
    export: str | None,
    workers: int | None,
    as_json: bool,
) -> int:
    job = Job(reading, prepare([], options)[1], Path(directory) if directory else None, export)
    if job.directory:
        job.directory.mkdir(parents=True, exist_ok=True)
    items = zip(sources, _stems(sources), strict=True)
    summaries, failed = [], 0
    with output.progress("fitted") as progress:
        outcomes = map_in_order(job, items, _failed, workers=1 if len(sources) == 1 else workers)
        for done, summary in enumerate(outcomes, 1):
            if "error" in summary:
                failed += 1
                click.echo(inert(f"error: {summary['error']}"), err=True)
            if as_json:
                summaries.append(summary)
            elif "error" not in summary:
                _print(summary)
            progress(done, len(sources))
    if as_json:
        output.print_json(summaries)
    return 1 if failed else 0


def _print(summary: Keywords) -> None:
    line = f"{summary['source']}: S = {summary['S']:.4g}, order {summary['order']}"
    click.echo(inert(line + " (already done)" * summary["resumed"]))
    for warning in (*summary["data"]["warnings"], *summary["warnings"]):
        click.echo(inert(f"  warning: {output.as_flags(warning)}"))


def _failed(item: Item, error: Exception) -> Keywords:
    source, message = item[0], output.as_flags(failure(item[0], error).message)
    return {"source": source, "error": message if source in message else f"{source}: {message}"}


def _stems(sources: Sequence[str]) -> list[str]:
    """A file's name or a key's words; a hash of the source tells apart those that would clash."""
    names = [Path(source).name if Path(source).is_file() else source for source in sources]
    names = [re.sub(r"[^\w.+-]+", "_", name).strip("._")[-100:] for name in names]
    uses = Counter(name.casefold() for name in dict(zip(sources, names, strict=True)).values())
    return [
        name
        if uses[name.casefold()] == 1
        else f"{name}-{hashlib.sha256(source.encode(errors='replace')).hexdigest()[:10]}"
        for source, name in zip(sources, names, strict=True)
    ]
