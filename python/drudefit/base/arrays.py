"""Array types, and checked conversion to them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]


def as_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """A new float64 or complex128 array of any shape, with every value finite."""
    if hasattr(values, "mask") and np.ma.is_masked(values):  # numpy.ma is slow to import
        raise InputError(f"{name} has masked values; remove those rows")
    try:
        array = np.asarray(values)
        is_complex = array.dtype.kind == "c"
        if array.dtype == object:  # as pandas makes them; float() would drop an imaginary part
            is_complex = any(map(np.iscomplexobj, array.flat))
        array = array.astype(complex if is_complex else float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers") from None
    if not np.isfinite(array).all():
        index = int(np.argmin(np.isfinite(array)))
        raise InputError(
            f"{name}[{index}] is {array.flat[index]}, but every value must be finite; "
            "remove or correct it"
        )
    return array


def as_vector(name: str, values: ArrayLike, dtype: type = float) -> NDArray[Any]:
    """A new one-dimensional array of finite values; a scalar becomes one element."""
    array = np.atleast_1d(as_numbers(name, values))
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, but its shape is {array.shape}")
    if dtype is float and array.dtype.kind == "c":
        raise InputError(f"{name} must be real, not complex")
    return array.astype(dtype, copy=False)
