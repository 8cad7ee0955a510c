"""Material files of Sentech's SpectraRay: "Units=eV,E1E2", then rows after "Begin of array"."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import InputError
from ..log import Log
from ..tables.declared import PAIRS, declared_tables
from ..tables.table import Table

_UNITS = re.compile(r"\s*+units\s*+=([^,]*+),\s*+(nk|e1e2)\b", re.IGNORECASE)
_BEGIN = "begin of array"
_HEAD = 500


def read_spectraray(lines: Sequence[str], log: Log) -> list[Table] | None:
    """None if the lines are in another format."""
    if not _places(lines[:_HEAD], _BEGIN):
        return None
    start, *others = _places(lines, _BEGIN)
    if others:
        raise InputError(f"line {others[0] + 1} starts a second layer; export one layer a file")
    declared = next(filter(None, map(_UNITS.match, lines[:start])), None)
    if declared is None:
        raise InputError("the SpectraRay file lacks a line such as 'Units=eV,E1E2'; add it")
    stop = next((place for place in _places(lines, "end of") if place > start), len(lines))
    log.notes.append("a SpectraRay material file")
    quantities = PAIRS[declared[2].lower()]
    return declared_tables(lines[start + 1 : stop], start + 2, declared[1], quantities, log)


def _places(lines: Sequence[str], opening: str) -> list[int]:
    return [place for place, line in enumerate(lines) if line.lstrip().lower().startswith(opening)]
