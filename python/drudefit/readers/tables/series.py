"""From a table to its quantities, each a curve with a unit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Real
from ...base.units import Unit
from ...errors import InputError
from ..curves import Curve
from ..log import Log, quote, some
from .axis import choose_unit
from .cells import decimal_mark, to_numbers
from .columns import Request, assign_columns
from .labels import QUANTITIES, Label
from .table import Table


class Series(NamedTuple):
    """One of QUANTITIES, with its positions in `unit`."""

    quantity: str
    unit: Unit
    curve: Curve


def read_series(table: Table, request: Request, log: Log) -> list[Series]:
    parts = assign_columns(table, request, log)
    used = {place for part in parts for place in part.values()}
    unused = [quote(c.text) for at, c in enumerate(table.labels) if c.text and at not in used]
    if unused:
        log.notes.append(f"did not use the column(s) {some(unused)}")
    return [one for part in parts for one in _read_part(table, part, len(parts) > 1, request, log)]


def _read_part(
    table: Table, part: dict[str, int], ragged: bool, request: Request, log: Log
) -> list[Series]:
    cells = table.columns(list(part.values()), ragged=ragged)
    rows: Sequence[int] = range(len(table.rows))
    if ragged:  # Tables side by side may differ in length.
        rows = [row for row in rows if any(column[row].strip() for column in cells)] or rows
        cells = [[column[row] for row in rows] for column in cells]

    def where(row: int) -> str:
        return table.where(rows[row])

    columns = _numbers(dict(zip(part, cells, strict=True)), where, log)
    x = columns.pop("x")
    label = table.labels[part["x"]] if part["x"] < len(table.labels) else Label("")
    unit = choose_unit(label, table.title, x, request.unit, log)
    names = {"x": f"{unit.quantity} in {unit.symbol}"}
    layout = (f"{names.get(role, role)} (column {part[role] + 1})" for role in part)
    log.notes.append(f"read {len(x)} row(s) from {where(0)} on: {', '.join(layout)}")
    first = np.unique(x, return_index=True)[1]
    if len(first) < len(x):
        again = [table.lines[rows[row]] for row in np.delete(range(len(x)), first).tolist()]
        log.notes.append(f"{table.row_word}(s) {some(again)} repeat an earlier position")
    if orphans := [role for role in columns if role.removeprefix("d") not in columns]:
        raise InputError(f"there is {orphans[0]} but no {orphans[0][1:]}; check with columns=")
    return [
        Series(role, unit, Curve(x, values, columns.get(f"d{role}")))
        for role, values in columns.items()
        if role in QUANTITIES
    ]


def _numbers(
    cells: dict[str, Sequence[str]], where: Callable[[int], str], log: Log
) -> dict[str, Real]:
    # Positions are asked last, being the likeliest to hold a thousands separator.
    values = [column for role, column in cells.items() if role != "x"]
    mark = decimal_mark(values) or decimal_mark([cells["x"]]) or "."
    if mark == ",":
        log.notes.append("the decimal mark is a comma")
    columns = {role: to_numbers(column, mark, where) for role, column in cells.items()}
    for role, column in columns.items():
        if role not in QUANTITIES and column.min() <= 0:
            row = int(np.argmax(column <= 0))
            what = "frequencies and wavelengths" if role == "x" else "errors"
            raise InputError(
                f"{where(row)} has {role} = {quote(cells[role][row])}, but {what} must be "
                "positive; correct it or remove the row"
            )
    return columns
