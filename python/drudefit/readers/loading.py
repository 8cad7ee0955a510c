"""`load`: from a database key or a file to a Spectrum."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from ..base.checks import check_choice
from ..base.immutable import replaced
from ..base.units import get_unit
from ..errors import DrudefitWarning, InputError
from ..spectrum import WEIGHTS, Spectrum
from .assemble import assemble, overlap
from .database.entries import read_entry
from .database.search import near_keys
from .formats.detection import read_file
from .log import Log, printable
from .tables.columns import Request, parse_roles
from .tables.series import Series


def load(
    source: str | os.PathLike[str],
    unit: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    k_source: str | os.PathLike[str] | None = None,
    sheet: str | int | None = None,
    weights: str | None = None,
) -> Spectrum:
    """Read optical constants from a file, or from a database key such as "main/Au/Johnson".

    What was understood is in the result's `notes`. What was changed, dropped or merged is in its
    `warnings`, and is also issued as a DrudefitWarning.

    Args:
        source: a path or a key. An existing file wins.
        unit: of the wavelengths or frequencies, if the file does not say.
        columns: the role of each column, as in "x,n,k,dn,dk". The roles are x, n, k, eps1, eps2
            and tand, each quantity's error (dn, deps1, ...), and "_" to skip a column.
        k_source: a second file, holding k.
        sheet: the name of a workbook's sheet, or its number from 1.
        weights: "relative", "uniform" or "loss", in place of any error bars.
    """
    name = _path("source", source)
    log = Log()
    if weights is not None:
        check_choice("weights", weights, WEIGHTS)
    if os.path.exists(name) and not os.path.isdir(name):
        request = Request(
            None if unit is None else get_unit(unit),
            () if columns is None else parse_roles(columns),
            sheet,
        )
        spectrum = _from_files(name, k_source, request, log)
        name = printable(os.path.basename(name))
    else:
        options = {"unit": unit, "columns": columns, "k_source": k_source, "sheet": sheet}
        spectrum = _from_database(name, options, log)

    spectrum = replaced(
        spectrum,
        name=name,
        citation=" ".join(dict.fromkeys(log.citations)).strip(),
        notes=tuple(dict.fromkeys(log.notes)),
        warnings=(*dict.fromkeys(log.warnings), *spectrum.warnings),
    )
    for message in spectrum.warnings:
        warnings.warn(f"{name}: {message}", DrudefitWarning, stacklevel=2)
    return spectrum if weights is None else spectrum.with_weights(weights)


def _path(option: str, source: object) -> str:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{option} must be a path or a database key, not {type(source).__name__}; "
            "for arrays use Spectrum.from_nk or Spectrum.from_eps"
        )
    path = os.fsdecode(source)
    if "\x00" in path or not path:
        raise InputError(f"{option} is {path!r}; give a path or a key such as main/Au/Johnson")
    return os.path.expanduser(path)


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{source}: {error}")) from None


def _from_database(key: str, options: Mapping[str, object], log: Log) -> Spectrum:
    with _naming(key):
        spectrum = read_entry(key, log)
        if spectrum is None and os.path.isdir(key):
            raise InputError("this is a directory; give a file in it")
        if spectrum is None:
            near = ", ".join(near_keys(key))
            fix = f"did you mean {near}?" if near else "check the path, or search the database"
            raise InputError(f"no such file or database key; {fix}")
        if given := [f"{option}=" for option, value in options.items() if value is not None]:
            raise InputError(f"a database entry describes itself; leave out {' and '.join(given)}")
        return spectrum


def _from_files(path: str, k_source: object, request: Request, log: Log) -> Spectrum:
    with _naming(path):
        series = read_file(path, request, log)
    if k_source is not None:
        k_path = _path("k_source=", k_source)
        with _naming(k_path):
            series = _with_k(series, read_file(k_path, Request(request.unit, lone="k"), log), log)
    with _naming(path):
        return assemble(series, log)


def _with_k(series: list[Series], second: list[Series], log: Log) -> list[Series]:
    n = [one for one in series if one.quantity == "n"]
    k = [one for one in second if one.quantity == "k"]
    if not n or not k:
        lack = "this file has no k" if n else "the first file has no n"
        raise InputError(f"{lack}; give the file of n first, and the file of k as k_source=")
    if not any(overlap(one, other) for one in n for other in k):
        raise InputError("n and k have no range in common; check the units of both files")
    if len(n) < len(series):
        log.warnings.append("took k from the second file, in place of that in the first")
    return n + k
