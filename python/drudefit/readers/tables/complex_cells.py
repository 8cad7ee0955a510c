"""Complex numbers in a table: 1.5-0.2j, (1.5+0.2i), 1.5 + i0.2, 1.5 + 0.2*I and (1.5,0.2)."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from ...base.arrays import Complex
from ...errors import InputError
from ..log import quote

_SIZE = r"(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?\d++)?+"
_SUM = re.compile(
    rf"(?<![\w.])\(?+([-+]?{_SIZE}) ?([-+]) ?(-?)(?:({_SIZE}) ?\*?[ijIJ]|[ijIJ] ?\*?({_SIZE}))\b\)?"
)
_PAIR = re.compile(rf"\( *+([-+]?{_SIZE}) *+, *+(\+?)(-?)({_SIZE})() *+\)")
_STARTS_WITH_NUMBER = re.compile(r"""[\s("']*+[-+]?\.?\d""")
# The one form to which the others are brought, so that no separator lies inside a cell.
COMPACT = re.compile(rf"[-+]?{_SIZE}[-+]{_SIZE}j")


def is_complex_row(line: str) -> bool:
    return bool(_STARTS_WITH_NUMBER.match(line) and (_SUM.search(line) or _PAIR.search(line)))


def compacted(line: str) -> str:
    if not _STARTS_WITH_NUMBER.match(line):
        return line
    return _PAIR.sub(_compact, _SUM.sub(_compact, line))


def has_complex(cells: Sequence[str]) -> bool:
    return any("j" in cell for cell in cells)


def to_complex(cells: Sequence[str], where: Callable[[int], str]) -> Complex:
    values = np.array([_to_complex(cell) for cell in cells])
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise InputError(
            f"{where(row)} has {quote(cells[row])}, which is not a finite complex number; "
            "correct it or remove the row"
        )
    return values


def _compact(found: re.Match[str]) -> str:
    real, operator, sign, before, after = found.groups("")
    is_negative = (operator == "-") != (sign == "-")
    return f"{real}{'-' if is_negative else '+'}{before or after}j"


def _to_complex(cell: str) -> complex:
    try:
        return complex(cell.lower().replace("d", "e").replace("_", "?"))
    except ValueError:
        return complex("nan")
