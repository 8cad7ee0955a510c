"""Tabulated .mat files of J. A. Woollam's programs: a comment, a unit, NK or E1E2, then rows."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..log import Log
from ..tables.declared import PAIRS, declared_tables
from ..tables.labels import spelled_unit
from ..tables.table import Table


def read_woollam(lines: Sequence[str], log: Log) -> list[Table] | None:
    """None if the lines are in another format."""
    head = [(number, line.strip(' \t,;"')) for number, line in enumerate(lines[:20], 1)]
    for (_, unit), (number, pair) in itertools.pairwise(item for item in head if item[1]):
        if pair.lower() in PAIRS and spelled_unit(unit):
            log.notes.append("a Woollam material file")
            return declared_tables(lines[number:], number + 1, unit, PAIRS[pair.lower()], log)
    return None
