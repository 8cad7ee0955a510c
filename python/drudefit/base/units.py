"""Units of the spectral axis, and their conversion to and from photon energy in eV."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .checks import check_number

# Exact in the SI.
LIGHT_SPEED = 299_792_458.0  # m/s
PLANCK = 6.62607015e-34 / 1.602176634e-19  # eV s
HBAR = PLANCK / (2 * math.pi)  # eV s
HC = PLANCK * LIGHT_SPEED  # eV m

VACUUM_PERMITTIVITY = 8.8541878188e-12  # F/m, CODATA 2022
HARTREE = 27.211386245981  # eV, CODATA 2022


class Unit(NamedTuple):
    """Energy is `factor / x` for a wavelength, and `factor * x` for anything else."""

    name: str
    symbol: str
    quantity: str
    factor: float

    @property
    def is_wavelength(self) -> bool:
        return self.quantity == "wavelength"


UNITS = {
    unit.name: unit
    for unit in (
        Unit("eV", "eV", "energy", 1.0),
        Unit("meV", "meV", "energy", 1e-3),
        Unit("keV", "keV", "energy", 1e3),
        Unit("hartree", "Ha", "energy", HARTREE),
        Unit("rydberg", "Ry", "energy", HARTREE / 2),
        Unit("angstrom", "Å", "wavelength", HC * 1e10),
        Unit("nm", "nm", "wavelength", HC * 1e9),
        Unit("um", "µm", "wavelength", HC * 1e6),
        Unit("mm", "mm", "wavelength", HC * 1e3),
        Unit("cm", "cm", "wavelength", HC * 1e2),
        Unit("m", "m", "wavelength", HC),
        Unit("cm-1", "cm⁻¹", "wavenumber", HC * 1e2),
        Unit("Hz", "Hz", "frequency", PLANCK),
        Unit("kHz", "kHz", "frequency", PLANCK * 1e3),
        Unit("MHz", "MHz", "frequency", PLANCK * 1e6),
        Unit("GHz", "GHz", "frequency", PLANCK * 1e9),
        Unit("THz", "THz", "frequency", PLANCK * 1e12),
        Unit("rad/s", "rad/s", "angular frequency", HBAR),
    )
}

_OTHER_SPELLINGS = {
    "eV": "electronvolt electronvolts",
    "hartree": "ha hartrees e_h",
    "rydberg": "ry ryd rydbergs",
    "angstrom": "a å aa ang angstroms ångström ångstrom angström",
    "nm": "nanometer nanometers nanometre nanometres",
    "um": "μm micron microns micrometer micrometers micrometre micrometres",
    "m": "meter meters metre metres",
    "cm-1": "1/cm cm^-1 cm^(-1) cm^{-1} cm**-1 /cm",
    "rad/s": "rad/sec rads-1 rads^-1",
}
_BY_SPELLING = {name.lower(): unit for name, unit in UNITS.items()} | {
    spelling: UNITS[name]
    for name, others in _OTHER_SPELLINGS.items()
    for spelling in others.split()
}
# Units in their own right, a factor 1e9 from the ones that they equal in lower case.
_LOOK_ALIKES = ("MeV", "mHz")
_POSITION = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, in any letter case, or None."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace(" ", "")
    return None if plain in _LOOK_ALIKES else _BY_SPELLING.get(plain.lower())


def get_unit(name: str) -> Unit:
    unit = (UNITS.get(name) or find_unit(name)) if isinstance(name, str) else None
    if unit is None:
        raise InputError(f"unknown unit {name!r}; choose from {', '.join(UNITS)}")
    return unit


def to_energy(x: ArrayLike, unit: str) -> NDArray[Any]:
    """Photon energy in eV of real or complex `x`."""
    found = get_unit(unit)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.asarray((np.divide if found.is_wavelength else np.multiply)(found.factor, x))


def from_energy(energy: ArrayLike, unit: str) -> NDArray[Any]:
    found = get_unit(unit)
    if found.is_wavelength:
        return to_energy(energy, unit)
    return np.asarray(np.divide(energy, found.factor))


def eps_of_conductivity(sigma: ArrayLike, energy: ArrayLike) -> NDArray[Any]:
    """iσ/(ε₀ω), for σ in S/m."""
    return np.asarray(1j * HBAR / VACUUM_PERMITTIVITY * np.divide(sigma, energy))


def parse_position(name: str, value: object) -> tuple[float, str | None]:
    """A positive number, and its unit if it has one, as "589 nm" does."""
    unit = None
    if isinstance(value, str) and (parts := _POSITION.fullmatch(value)):
        value, unit = float(parts[1]), get_unit(parts[2]).name if parts[2] else None
    return check_number(name, value, positive=True), unit
