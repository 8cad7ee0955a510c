"""What a column may hold, in which units, and how it becomes n, k or a part of ε."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection

import numpy as np

from ...base.arrays import Real
from ...base.units import HC, VACUUM_PERMITTIVITY, eps_of_conductivity
from ..curves import Curve

# Each quantity, and the one of n, k, eps1, eps2 and tand that it is turned into.
QUANTITIES = {
    "n": "n",
    "k": "k",
    "eps1": "eps1",
    "eps2": "eps2",
    "tand": "tand",
    "alpha": "k",
    "sigma": "eps2",
    "sigma2": "eps1",
    "delta": "n",
    "beta": "k",
    "n-1": "n",
    "eps1-1": "eps1",
}
ERRORS = {f"d{quantity}": quantity for quantity in QUANTITIES}
LOSSES = tuple(name for name, basic in QUANTITIES.items() if basic in ("k", "eps2", "tand"))
# Those that make up an ε, the most direct first.
_PAIRS = (
    ("n", "k"),
    ("eps1", "eps2"),
    ("eps1", "tand"),
    ("eps1", "sigma"),
    ("n", "alpha"),
    ("delta", "beta"),
    ("sigma2", "sigma"),
    ("n-1", "k"),
    ("n-1", "alpha"),
    ("eps1-1", "eps2"),
)
USUAL_UNITS = {"alpha": "1/cm", "sigma": "S/m", "sigma2": "S/m"}

_PREFIXES = {"": 1.0, "k": 1e3, "d": 0.1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_POWER = r"(?:(?:10\^|1e)(?P<power>-?\d{1,2})\*?)?"
_PER_LENGTH = r"(?:(?:1?/|per)(?P<over>[kcmuμn]?)m|(?P<inverse>[kcmuμn]?)m\^?-1)"
_ABSORPTION = re.compile(f"{_POWER}(?P<decibel>dB)?{_PER_LENGTH}")
_CONDUCTIVITY = re.compile(f"{_POWER}(?P<prefix>[kdmuμ]?)S{_PER_LENGTH}")
_PER_SECOND = re.compile(_POWER + r"(?:1?/S(?:ec)?|S\^?-1)")  # Gaussian units
# A factor above 1 in a header may have been applied already, or may have to be.
_SMALL_UNIT = re.compile(r"[x×*]?(?:10\^?|1e)-(\d\d?)")
_PER_OHM = re.compile(
    r"1?/(?:ohm|Ω)[.*/-]?(c?m)|(?:ohm|Ω)(?:\^?-1)?[.*]?(c?m)\^?-1|mho/(c?m)", re.I
)


def best_pair(quantities: Collection[str]) -> tuple[str, str] | None:
    return next((pair for pair in _PAIRS if all(name in quantities for name in pair)), None)


def loss_beside(quantity: str) -> str:
    """The loss that usually goes with a real part."""
    return next(loss for real, loss in _PAIRS if real == quantity)


def unit_factor(quantity: str, text: str) -> float | None:
    """From the unit that `text` spells to 1/m, S/m or 1. None if it is no unit of `quantity`."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("·", "")
    plain = re.sub(r"^in |[ ()\[\]{}$]", "", plain.strip(" ([{"))
    if "MS" not in plain:  # mega, or milli in capitals
        plain = plain.lower().replace("s", "S").replace("db", "dB")
    if quantity == "alpha":
        found = _ABSORPTION.fullmatch(plain)
    elif quantity in USUAL_UNITS:
        if gaussian := _PER_SECOND.fullmatch(plain):
            return 10.0 ** int(gaussian["power"] or 0) * 4 * math.pi * VACUUM_PERMITTIVITY
        plain = _PER_OHM.sub(lambda ohm: f"S/{ohm[ohm.lastindex or 0]}", plain)
        found = _CONDUCTIVITY.fullmatch(plain)
    else:
        return _scale(plain)
    if found is None:
        return None
    parts = found.groupdict("")
    factor = 10.0 ** int(parts["power"] or 0) * _PREFIXES[parts.get("prefix", "")]
    if parts.get("decibel"):
        factor *= math.log(10) / 10
    return factor / _PREFIXES[parts["over"] or parts["inverse"]]


def _scale(text: str) -> float | None:
    if small := _SMALL_UNIT.fullmatch(text):
        return 10.0 ** -int(small[1])
    return {"%": 1e-2, "ppm": 1e-6}.get(text)


def as_basic(quantity: str, curve: Curve, energy: Real) -> Curve:
    """The curve of QUANTITIES[quantity], from one in SI units."""
    if QUANTITIES[quantity] == quantity:
        return curve
    with np.errstate(all="ignore"):  # Spectrum refuses what is not finite
        per_siemens = eps_of_conductivity(1.0, energy).imag
        lines: dict[str, tuple[float, Real | float]] = {
            "alpha": (0, HC / (4 * np.pi * energy)),
            "sigma": (0, per_siemens),
            "sigma2": (1, -per_siemens),
            "delta": (1, -1),
            "beta": (0, 1),
            "n-1": (1, 1),
            "eps1-1": (1, 1),
        }
        offset, slope = lines[quantity]
        errors = None if curve.errors is None else curve.errors * np.abs(slope)
        return Curve(curve.x, offset + slope * curve.values, errors)
