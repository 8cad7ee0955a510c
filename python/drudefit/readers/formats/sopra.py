"""SOPRA's material files, in both their forms."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..log import Log, quote
from ..tables.declared import declared_labels
from ..tables.delimited import check_row_count
from ..tables.labels import Label
from ..tables.table import Table

_DATA = "DATA1*"
_OTHER_RECORDS = ("VERSION", "FORMAT", "POINTS", "COMMENT", "EOF", "")
_UNIT_CODES = {"1": "eV", "2": "um", "4": "nm"}
_GRID = re.compile(r"([124])[\s,]+(\d{0,9}\.?\d{1,20})[\s,]+(\d{0,9}\.?\d{1,20})[\s,]+(\d{1,7})")


def read_sopra_mat(lines: Sequence[str], log: Log) -> list[Table] | None:
    """Records such as "DATA1*7*640*0.29*1.77*", of index, nm, n and k. None for another format."""
    if not any(line.lstrip().upper().startswith(_DATA) for line in lines[:50]):
        return None
    log.notes.append("a SOPRA .MAT file")
    table = Table([], [], "*", [Label(""), Label(""), *declared_labels("nm", ("n", "k"))])
    promised = ""
    for number, line in enumerate(lines, 1):
        record, _, rest = line.strip().upper().partition("*")
        if f"{record}*" == _DATA:
            table.rows.append(line)
            table.lines.append(number)
            check_row_count(len(table.rows))
        elif record == "POINTS":
            promised = rest.strip("* ")
        elif record not in _OTHER_RECORDS and rest.count("*") > 2:
            raise InputError(
                f"line {number} has the unknown record {quote(line)}; correct or remove it"
            )
    if promised not in ("", str(len(table.rows))):
        log.warnings.append(f"the file promises {quote(promised)} points but has {len(table.rows)}")
    return [table]


def read_sopra_nk(lines: Sequence[str], log: Log) -> list[Table] | None:
    """A line "unit-code first last steps", then n and k on that even grid. None if otherwise."""
    grid = _GRID.fullmatch(lines[0].strip())
    if grid is None:
        return None
    rows = {at: line.replace(",", " ") for at, line in enumerate(lines[1:], 2) if line.strip()}
    if not rows or len(next(iter(rows.values())).split()) != 2:
        return None
    check_row_count(len(rows))
    if len(rows) - int(grid[4]) not in (0, 1):
        raise InputError(
            f"line 1 gives a SOPRA grid of {grid[4]} steps, but {len(rows)} rows follow; correct it"
        )
    log.notes.append("a SOPRA .nk file, on the even grid that line 1 gives")
    x = np.linspace(float(grid[2]), float(grid[3]), len(rows))
    placed = [f"{at:.12g} {row}" for at, row in zip(x, rows.values(), strict=True)]
    return [Table(placed, list(rows), None, declared_labels(_UNIT_CODES[grid[1]], ("n", "k")))]
