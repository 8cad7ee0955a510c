"""Cutting a table's columns into parts: tables set side by side, and components of a tensor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...base.units import Unit
from ...errors import InputError
from .labels import Label
from .quantities import ERRORS, best_pair
from .request import SKIP, spell


class Part(NamedTuple):
    """A position and the quantities that are given at it: the place of each role."""

    places: dict[str, int]
    component: str
    is_ragged: bool  # Tables side by side may differ in length.


def parts_of(
    columns: dict[int, Label], header: Sequence[Label], filled: Sequence[int], unit: Unit | None
) -> list[Part]:
    def stated(place: int) -> tuple[bool, bool]:
        own = header[place].unit if place < len(header) else None
        return own is not None and own == unit, own is not None

    tables = _side_by_side(columns)
    parts = []
    for places in tables:
        x = max((place for place in places if columns[place].role == "x"), key=stated)
        values = [place for place in places if columns[place].role != "x"]
        for component in dict.fromkeys(columns[place].component for place in values):
            own = {at: columns[at] for at in values if columns[at].component == component}
            chosen = _one_of_each(_without_redundant(own), x, filled)
            parts.append(Part({"x": x} | chosen, component, len(tables) > 1))
    return parts


def _side_by_side(columns: dict[int, Label]) -> list[list[int]]:
    """A position between two quantities starts a new table."""
    tables: list[list[int]] = [[]]
    for place in sorted(columns):
        before = {columns[at].role for at in tables[-1]}
        after = {label.role for at, label in columns.items() if at > place}
        if columns[place].role == "x" and "x" in before and before - {"x"} and after - {"x"}:
            tables.append([])
        tables[-1].append(place)
    return tables


def _without_redundant(columns: dict[int, Label]) -> dict[int, Label]:
    pair = best_pair({label.role for label in columns.values()})
    if pair is None:
        return columns
    return {
        at: label for at, label in columns.items() if ERRORS.get(label.role, label.role) in pair
    }


def _one_of_each(columns: dict[int, Label], x: int, filled: Sequence[int]) -> dict[str, int]:
    first = {label.role: place for place, label in sorted(columns.items(), reverse=True)}
    for place, label in columns.items():
        if place != first[label.role]:
            example = {x: Label("x", "x")} | {at: columns[at] for at in first.values()}
            raise InputError(
                f"columns {first[label.role] + 1} and {place + 1} both hold {label.role}; choose "
                f"with columns=, writing {SKIP} for each one to skip: "
                f'"{spell(example, filled)}" takes the first'
            )
    return dict(sorted(first.items(), key=lambda item: item[1]))
