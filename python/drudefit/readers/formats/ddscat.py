"""DDSCAT's tables: a title, the columns of λ in µm, n, k, ε′ and ε″ (0 for none), then rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import InputError
from ..log import Log
from ..tables.declared import declared_labels
from ..tables.delimited import read_tables
from ..tables.labels import Label
from ..tables.table import RowPattern, Table

_MAP = re.compile(r"\s*+((?:\d\s++){5})=?\s*+col", re.IGNORECASE)


def read_ddscat(lines: Sequence[str], log: Log) -> list[Table] | None:
    """None if the lines are in another format."""
    found = _MAP.match(lines[1]) if len(lines) > 2 else None
    if found is None:
        return None
    log.notes.append("a DDSCAT table, with the columns that line 2 gives")
    known = declared_labels("um", ("n", "k", "eps1", "eps2"))
    by_number = dict(zip(map(int, found[1].split()), known, strict=True))
    tables = read_tables(lines[2:], log, first_line=3)
    for table in tables:
        pattern = RowPattern.usual(table.rows, table.separator)
        if max(by_number) > len(pattern.filled):
            raise InputError(
                f"line 2 names column {max(by_number)}, but there are {len(pattern.filled)}; "
                "correct it"
            )
        # A header that states another unit is believed.
        stated = [label for label in table.labels if label.role == "x" and label.unit]
        labels = [by_number.get(number, Label("")) for number in range(1, len(pattern.filled) + 1)]
        table.labels = pattern.place([stated[0] if stated and c.role == "x" else c for c in labels])
    return tables
