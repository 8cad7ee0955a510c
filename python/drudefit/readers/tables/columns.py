"""Which column of a table holds what: by the `columns` option, by its header, or by custom."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...base.units import Unit
from ...errors import InputError
from ..log import Log, quote, some
from .header import find_header
from .labels import QUANTITIES, ROLES, Label, paired_roles, read_label
from .table import RowPattern, Table

SKIP = "_"

_FIX = f'name them with columns=, such as "x,n,k" or "x,eps1,eps2,{SKIP}"'
_ANGLES = re.compile(r"(?<![a-z])(psi|ψ).{0,200}?(del|δ)|vasemethod", re.IGNORECASE | re.DOTALL)
_PERMITTIVITY = re.compile(r"\be1|\beps|[εϵ]|permittiv|dielectric (fun|con)", re.IGNORECASE)


class Request(NamedTuple):
    """What the caller said about a file. `lone` is what one unlabelled column of values holds."""

    unit: Unit | None = None
    roles: tuple[str, ...] = ()
    sheet: str | int | None = None
    lone: str = "n"


def parse_roles(columns: str | Sequence[str]) -> tuple[str, ...]:
    """The `columns` option, checked. A role may be spelled in any way that a header may."""
    names = columns.split(",") if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(f'columns= must be names such as "x,n,k", not {quote(repr(columns))}')
    roles = tuple(SKIP if name.strip() == SKIP else read_label(name).role for name in names)
    for name, role in zip(names, roles, strict=True):
        if role not in (*ROLES, SKIP):
            raise InputError(
                f"unknown role {quote(name)} in columns=; choose from {', '.join(ROLES)}, "
                f"or {SKIP} to skip a column"
            )
        if role not in ("x", SKIP) and roles.count(role) > 1:
            raise InputError(f"columns= names {role} twice; write {SKIP} to skip a column")
    if "x" not in roles or not set(roles) & set(QUANTITIES):
        raise InputError('columns= needs x and at least one quantity, as in "x,n,k"')
    return roles


def assign_columns(table: Table, request: Request, log: Log) -> list[dict[str, int]]:
    """The place of each role. Tables set side by side, as in "x,n,x,k", get one entry each."""
    pattern = RowPattern.usual(table.rows, table.separator)
    if not any(label.role in QUANTITIES for label in table.labels) and (
        any(label.role == "psi" for label in table.labels)
        or (not request.roles and _ANGLES.search("\n".join(table.title)[-5000:]))
    ):
        raise InputError(
            "this file holds raw ellipsometric angles (Psi and Delta), not optical constants; "
            "fit a layer model in the ellipsometer's software and export n and k"
        )
    if request.roles:
        roles = _requested(request.roles, pattern)
    elif table.labels:
        roles = _labelled(table.labels, pattern)
    else:
        roles = _customary(table, pattern, request.lone, log)
    return [_part(roles, places, table, request.unit) for places in _side_by_side(roles)]


def _requested(roles: tuple[str, ...], pattern: RowPattern) -> dict[int, str]:
    """Empty columns are passed over, unless the option counts them too."""
    if len(roles) > pattern.size:
        raise InputError(
            f"columns= names {len(roles)} columns, but the table has {len(pattern.filled)}; "
            "give one role for each"
        )
    places = pattern.filled if len(roles) <= len(pattern.filled) else range(pattern.size)
    return {place: role for place, role in zip(places, roles, strict=False) if role != SKIP}


def _labelled(labels: Sequence[Label], pattern: RowPattern) -> dict[int, str]:
    roles: dict[int, str] = {}
    for place, label in enumerate(labels):
        if label.role == "error" and roles.get(place - 1) in QUANTITIES:
            roles[place] = f"d{roles[place - 1]}"
        elif label.role in ROLES:
            roles[place] = label.role
    if not set(roles.values()) & set(QUANTITIES):
        roles |= paired_roles(labels)
    unknown = [place for place in pattern.numeric if place not in roles]
    if "x" not in roles.values() and unknown == [*pattern.numeric[:1]]:
        roles[unknown.pop()] = "x"
    found = set(roles.values())
    names = some([quote(label.text) for label in labels if label.text])
    if "x" not in found or not found & set(QUANTITIES):
        raise InputError(f"cannot tell what the columns {names} hold; {_FIX}")
    if unknown and len(found & set(QUANTITIES)) == 1 and found & {"n", "eps1"}:
        raise InputError(f"cannot tell which of the columns {names} holds the loss, if any; {_FIX}")
    return roles


def _customary(table: Table, pattern: RowPattern, lone: str, log: Log) -> dict[int, str]:
    """x, n, k, unless the text above the table suggests anything else."""
    roles = {2: ["x", lone], 3: ["x", "n", "k"]}.get(len(pattern.filled), [])
    header = find_header(table.title, pattern, table.separator)
    mentioned = (
        [label.role for label in header.labels if label.role in QUANTITIES] if header else []
    )
    if (
        not roles
        or mentioned not in ([], roles[1:])
        or (header and _lists_columns(header.labels))
        or any(map(_PERMITTIVITY.search, table.title))
    ):
        lack = "no header that fits them" if table.title else "no header"
        raise InputError(f"the {len(pattern.filled)} columns have {lack}; {_FIX}")
    log.notes.append(f"there is no header, so the columns are taken as {', '.join(roles)}")
    return dict(zip(pattern.filled, roles, strict=True))


def _lists_columns(labels: Sequence[Label]) -> bool:
    return len(labels) > 1 and labels[0].role == "x"


def _side_by_side(roles: dict[int, str]) -> list[list[int]]:
    """A position between two quantities starts a new table."""
    parts: list[list[int]] = [[]]
    for place, role in sorted(roles.items()):
        before = {roles[at] for at in parts[-1]}
        after = {later for at, later in roles.items() if at > place}
        if role == "x" and "x" in before and before - {"x"} and after - {"x"}:
            parts.append([])
        parts[-1].append(place)
    return parts


def _part(
    roles: dict[int, str], places: list[int], table: Table, unit: Unit | None
) -> dict[str, int]:
    def stated(place: int) -> tuple[bool, bool]:
        own = table.labels[place].unit if place < len(table.labels) else None
        return own is not None and own == unit, own is not None

    part = {"x": max((place for place in places if roles[place] == "x"), key=stated)}
    for place in places:
        role = roles[place]
        if role != "x" and part.setdefault(role, place) != place:
            raise InputError(
                f"columns {part[role] + 1} and {place + 1} both hold {role}; "
                f'choose with columns=, writing {SKIP} for each one to skip, as in "x,_,_,n,k"'
            )
    for pair in ({"n", "k"}, {"eps1", "eps2"}, {"eps1", "tand"}):
        if pair <= part.keys():  # The first full pair makes the others redundant.
            return {role: at for role, at in part.items() if role.removeprefix("d") in {"x", *pair}}
    return part
