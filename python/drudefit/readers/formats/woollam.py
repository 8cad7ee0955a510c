"""Material files of J. A. Woollam's programs: a comment, a unit, NK or E1E2, then rows."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from ...errors import InputError
from ..log import Log, quote
from ..tables.declared import PAIRS, declared_tables
from ..tables.labels import read_label, spelled_unit
from ..tables.table import RowPattern, Table

# A model's name stands where a table has its unit. CompleteEASE sets its parameters in blocks.
_MODEL = re.compile(
    r"(cauchy|sellmeier|gen-?osc|b-?spline|lorentz|tauc-?lorentz|ema|psemi|param\w*|graded)"
    r"[\w -]{0,20}",
    re.IGNORECASE,
)
_BLOCK = re.compile(r"\s*+start_(\S[^\t]{0,60}) (?:Parms|Version)\b")


def read_woollam(lines: Sequence[str], log: Log) -> list[Table] | None:
    """None if the lines are in another format."""
    _refuse_model(lines)
    head = [(number, line.strip(' \t,;"')) for number, line in enumerate(lines[:20], 1)]
    for (_, unit), (number, pair) in itertools.pairwise(item for item in head if item[1]):
        if pair.lower() in PAIRS and spelled_unit(unit):
            log.notes.append("a Woollam material file")
            return declared_tables(lines[number:], number + 1, unit, PAIRS[pair.lower()], log)
    return None


def _refuse_model(lines: Sequence[str]) -> None:
    names = [block[1] for block in map(_BLOCK.match, lines[:200]) if block]
    if len(lines) > 2 and _MODEL.fullmatch(lines[1].strip()) and not _is_titled_table(lines[2:]):
        names.insert(0, lines[1])
    if names:
        raise InputError(
            f"this Woollam file holds the parameters of a model ({quote(names[0])}), not a table; "
            "save the layer as tabulated optical constants in the ellipsometer's software"
        )


def _is_titled_table(lines: Sequence[str]) -> bool:
    """Whether a unit, a header or even rows follow, so that the name was only a title."""
    head = [line for line in lines[:8] if line.strip()]
    if not head:
        return False
    has_words = any(label.role for label in map(read_label, re.split(r"[,;\t]|\s+", head[0])[:20]))
    patterns = {RowPattern.of(line.replace(",", " "), None) for line in head}
    is_even = len(head) > 5 and len(patterns) == 1 and len(patterns.pop().numeric) in (2, 3)
    return has_words or is_even
