"""A result as the exports take it: one model, or the three axes of a tensor, with their data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..model import Model
from ..result import BaseResult, contents_of, misfits_of
from . import meep, tidy3d, write
from .origin import Origin


def text(result: BaseResult, format: str, options: dict[str, Any]) -> str:
    contents = contents_of(result)
    is_table = format == "latex"  # a column each, not a tensor
    S = misfits_of(result) if is_table else result.S
    origin = Origin(contents.models, contents.fitted, S, result.warnings)
    return write(contents.models if is_table else _tensor(result), format, origin, options)


def tidy3d_medium(result: BaseResult) -> Any:
    return tidy3d.medium(_tensor(result))


def meep_medium(result: BaseResult, length_unit_um: float) -> Any:
    return meep.medium(_tensor(result), length_unit_um=length_unit_um)


def _tensor(result: BaseResult) -> Sequence[Model]:
    models = contents_of(result).models
    if len(models) > 3:
        raise InputError(
            f"{len(models)} spectra are not the axes of a tensor; export each of .models"
        )
    if len(models) == 2:
        ordinary, extraordinary = models
        return ordinary, ordinary, extraordinary
    return models
