"""Data sheets that give each frequency with its own unit: "100 MHz", then "1 GHz"."""

from __future__ import annotations

import re

UNIT = "GHz"

_CELL = re.compile(r'(\s*+"?)(\d{1,20}(?:\.\d{1,20})?) ?([kMGT]?)Hz\b')
_POWERS = {"": -9, "k": -6, "M": -3, "G": 0, "T": 3}


def starts_with_frequency(line: str) -> bool:
    return _CELL.match(line) is not None


def in_one_unit(line: str) -> str:
    found = _CELL.match(line)
    return f"{found[1]}{found[2]}e{_POWERS[found[3]]}{line[found.end() :]}" if found else line
