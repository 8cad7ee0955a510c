"""One description of a solver's object, from which come both the object and its source text."""

from __future__ import annotations

from types import ModuleType
from typing import Any

_INDENT = "    "


class Items(tuple[Any, ...]):
    """A tuple of calls, written one to a line as a list is. For text only."""


class Call:
    """`name(**arguments)` in the solver's package. Arguments may be calls, or lists of them."""

    def __init__(self, name: str, **arguments: Any) -> None:
        self.name = name
        self.arguments = arguments

    def build(self, package: ModuleType) -> Any:
        def value(item: Any) -> Any:
            if isinstance(item, list):
                return [value(each) for each in item]
            return item.build(package) if isinstance(item, Call) else item

        arguments = {key: value(item) for key, item in self.arguments.items()}
        return getattr(package, self.name)(**arguments)

    def script(self, package: str, alias: str) -> list[str]:
        """Lines of Python that define `medium`."""
        renamed = "" if alias == package else f" as {alias}"
        return [f"import {package}{renamed}", "", f"medium = {_source(self, alias)}"]


def _source(item: Any, alias: str) -> str:
    if isinstance(item, Call):
        parts = [f"{key}={_source(value, alias)}" for key, value in item.arguments.items()]
        return f"{alias}.{item.name}({_one_per_line(parts)})"
    if isinstance(item, list):
        return f"[{_one_per_line([_source(each, alias) for each in item])}]"
    if isinstance(item, Items):
        return f"({_one_per_line([_source(each, alias) for each in item])})"
    return repr(item)


def _one_per_line(parts: list[str]) -> str:
    body = "".join(f"\n{part}," for part in parts)
    return body and body.replace("\n", "\n" + _INDENT) + "\n"
