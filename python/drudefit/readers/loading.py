"""`load`: from a database key or a file to a Spectrum."""

from __future__ import annotations

import copy
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, overload

from ..base.checks import check_choice, check_number
from ..base.immutable import replaced
from ..base.units import get_unit
from ..base.weights import WEIGHTS
from ..errors import DrudefitWarning, InputError
from ..spectrum import Spectrum
from .assemble import Choices, assemble, overlap
from .curves import Anchor
from .database.entries import read_entry
from .database.search import near_keys
from .formats.detection import read_file
from .log import Log, printable
from .tables.labels import Label
from .tables.quantities import LOSSES, QUANTITIES
from .tables.request import Request, parse_roles
from .tables.series import Series
from .tensors import ALL, choose_components, parse_components

Source = str | os.PathLike[str]

_POSITION = re.compile(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)\s*(.*)")


@overload
def load(
    source: Source,
    unit: str | None = None,
    *,
    component: Literal["all"] | list[str] | tuple[str, ...],
    **options: Any,
) -> tuple[Spectrum, ...]: ...


@overload
def load(
    source: Source, unit: str | None = None, *, component: str | None = None, **options: Any
) -> Spectrum: ...


def load(  # type: ignore[misc]
    source: Source,
    unit: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    k_source: Source | None = None,
    sheet: str | int | None = None,
    weights: str | None = None,
    component: str | Sequence[str] | None = None,
    n: float | None = None,
    at: float | str | None = None,
    keep_sign: bool = False,
) -> Spectrum | tuple[Spectrum, ...]:
    """Read optical constants from a file, or from a database key such as "main/Au/Johnson".

    What was understood is in the result's `notes`. What was guessed, changed, dropped or merged is
    in its `warnings`, and is also issued as a DrudefitWarning.

    Args:
        source: a path or a key. An existing file wins.
        unit: of the wavelengths or frequencies, if the file does not say.
        columns: the role of each column, as in "x,n,k,dn,dk" or "x,n,_,alpha(1/cm)". With
            `k_source`, the loss that it names is that of the second file.
        k_source: a second file, holding k, the absorption coefficient or ε″.
        sheet: the name of a workbook's sheet, or its number from 1.
        weights: "relative", "uniform" or "loss", in place of any error bars.
        component: of a tensor: "xx", "yy", "zz", "o" or "e". Several, or "all", give a tuple of
            spectra for `fit_joint`.
        n: for data with k alone, n at one position: see `Spectrum.from_k`.
        at: that position, in the unit of the data, or with its own, as in "589 nm".
        keep_sign: take a loss that is negative throughout as gain, not as the other convention.
    """
    name = _path("source", source)
    if weights is not None:
        check_choice("weights", weights, WEIGHTS)
    if not isinstance(keep_sign, bool):
        raise InputError(f"keep_sign must be True or False, not {keep_sign!r}")
    components = () if component is None else parse_components(component)
    choices = Choices(_anchor(n, at), keep_sign, k_source is not None)
    if os.path.exists(name) and not os.path.isdir(name):
        request = Request(
            None if unit is None else get_unit(unit),
            () if columns is None else parse_roles(columns),
            sheet,
            lone=Label("k", "k") if choices.anchor else Label("n", "n"),
            tensor=bool(components),
            all_axes=ALL in components,
        )
        spectra = _from_files(name, k_source, request, components, choices)
    else:
        options = {"unit": unit, "columns": columns, "k_source": k_source, "sheet": sheet}
        spectra = [_from_database(name, options | {"component": component}, choices.anchor)]

    for data in spectra:
        for message in data.warnings:
            warnings.warn(f"{data.name}: {message}", DrudefitWarning, stacklevel=2)
    if weights is not None:
        spectra = [data.with_weights(weights) for data in spectra]
    is_one = component is None or (isinstance(component, str) and components[1:] == ())
    return spectra[0] if is_one and ALL not in components else tuple(spectra)


def _anchor(n: object, at: object) -> Anchor | None:
    if n is None and at is None:
        return None
    if n is None or at is None:
        raise InputError("n= and at= give n at one position, for data with k alone; give both")
    unit = None
    if isinstance(at, str) and (parts := _POSITION.fullmatch(at)):
        at, unit = float(parts[1]), get_unit(parts[2]).name if parts[2] else None
    return Anchor(check_number("n", n, positive=True), check_number("at", at, positive=True), unit)


def _described(data: Spectrum, name: str, log: Log) -> Spectrum:
    return replaced(
        data,
        name=name,
        citation=" ".join(dict.fromkeys(log.citations)).strip(),
        notes=(*dict.fromkeys(log.notes), *data.notes),
        warnings=(*dict.fromkeys(log.warnings), *data.warnings),
    )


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


def _from_database(key: str, options: Mapping[str, object], anchor: Anchor | None) -> Spectrum:
    log = Log()
    with _naming(key):
        spectrum = read_entry(key, anchor, log)
        if spectrum is None and os.path.isdir(key):
            raise InputError("this is a directory; give a file in it")
        if spectrum is None:
            near = ", ".join(near_keys(key))
            fix = f"did you mean {near}?" if near else "check the path, or search the database"
            raise InputError(f"no such file or database key; {fix}")
        if given := [f"{option}=" for option, value in options.items() if value is not None]:
            raise InputError(f"a database entry describes itself; leave out {' and '.join(given)}")
    return _described(spectrum, key, log)


def _from_files(
    path: str, k_source: object, request: Request, components: Sequence[str], choices: Choices
) -> list[Spectrum]:
    log = Log()
    if k_source is None:
        series = _read(path, request, log)
    else:
        series = _read_both(path, _path("k_source=", k_source), request, log)
    spectra = []
    with _naming(path):
        for component in choose_components(series, components, log):
            own, own_log = [s for s in series if s.component in (component, "")], copy.deepcopy(log)
            name = _file_name(path) + f" ({component})" * bool(components)
            spectra.append(_described(assemble(own, choices, own_log), name, own_log))
    return spectra


def _read(path: str, request: Request, log: Log) -> list[Series]:
    with _naming(path):
        return read_file(path, request, log)


def _file_name(path: str) -> str:
    return printable(os.path.basename(path))


def _read_both(path: str, k_path: str, request: Request, log: Log) -> list[Series]:
    """The real part from the first file, and the loss from the second."""
    first = _read(path, request.of_first_file(), log)
    real = _one_quantity([one for one in first if one.quantity not in LOSSES])
    if not real:
        with _naming(path):
            raise InputError("this file has no n or ε′; give it as k_source=, and that of n first")
    second = _read(k_path, request.of_second_file(real[0].quantity), log)
    loss = _one_quantity([one for one in second if one.quantity in LOSSES])
    with _naming(k_path):
        if not loss:
            raise InputError(
                f"this file has no k, α or ε″, but {second[0].quantity}; give the file of the loss "
                "as k_source=, or if its header is wrong, end columns= with the loss that it holds"
            )
        if not any(overlap(one, other) for one in real for other in loss):
            raise InputError("the two files have no range in common; check the units of both")
    if any(one.quantity in LOSSES for one in first):
        log.warnings.append("took the loss from the second file, in place of that in the first")
    if real[0].is_guess and real[0].quantity == "n" and QUANTITIES[loss[0].quantity] != "k":
        real = _read(path, request.of_first_file()._replace(lone=Label("eps1", "eps1")), Log())
        real = [one for one in real if one.quantity not in LOSSES]
    where = f" of {_file_name(k_path)} on:"
    return real + [one._replace(reading=one.reading.replace(" on:", where, 1)) for one in loss]


def _one_quantity(series: list[Series]) -> list[Series]:
    """Of several that say the same, such as k and α, the most direct."""
    present = {one.quantity for one in series}
    best = next((quantity for quantity in QUANTITIES if quantity in present), None)
    return [one for one in series if one.quantity == best]
