"""From Drude, Lorentz and Debye parameters as they are published to the arguments of `Model`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from numpy.typing import ArrayLike

from .base.arrays import as_numbers
from .base.checks import check_number
from .base.units import HBAR, VACUUM_PERMITTIVITY, get_unit
from .errors import InputError

# Critical damping is a double pole, which a model cannot hold. Poles this far apart, relatively,
# change the damping by half its square, and lose only its inverse in digits where they are summed.
_LEAST_SPLITTING = 1e-6

_RealPole = tuple[float, float]  # gamma, sigma_drude


def model_arguments(
    eps_inf: float,
    *,
    drude: ArrayLike,
    lorentz: ArrayLike,
    debye: ArrayLike,
    debye_tau: ArrayLike,
    conductivity: float,
    ohm: float,
    plasma_frequency: float | None,
    unit: str,
) -> dict[str, Any]:
    """See `Model.from_oscillators`. The real poles are in the order that `terms.split` reads."""
    scale = _energy_of(unit)
    plasma = None
    if plasma_frequency is not None:
        plasma = scale * check_number("plasma_frequency", plasma_frequency, positive=True)
    sigma_ohm = scale * check_number("ohm", ohm)
    sigma_ohm += HBAR / VACUUM_PERMITTIVITY * check_number("conductivity", conductivity)

    taken: set[float] = set()
    real = [(g, _distinct(s, taken)) for g, s in _drude_poles(drude, plasma, scale)]
    relaxing = [(g, _distinct(s, taken)) for g, s in _debye_poles(debye, debye_tau, scale)]
    real += relaxing
    pairs = []
    for strength, frequency, damping in _resonances(lorentz, plasma, scale):
        half, least = damping / 2, _LEAST_SPLITTING * frequency
        offset = math.sqrt(abs(frequency - half)) * math.sqrt(frequency + half)
        if offset < least:
            offset, half = least, frequency * math.sqrt(1 - _LEAST_SPLITTING**2)
        if half < frequency:
            pairs.append((complex(offset, -half), complex(0, strength / (2 * offset))))
        else:
            fast = half + offset
            slow = frequency * (frequency / fast)
            weight = _distinct(strength / (fast - slow), taken)
            real += (slow, -weight), (fast, weight)

    return {
        "eps_inf": eps_inf,
        "gamma": [gamma for gamma, _ in real],
        "sigma_drude": [weight for _, weight in real],
        "poles": [pole for pole, _ in pairs],
        "sigma": [weight for _, weight in pairs],
        "sigma_ohm": math.fsum([sigma_ohm, *(-weight for _, weight in relaxing)]),
    }


def _energy_of(unit: str) -> float:
    found = get_unit(unit)
    if found.is_wavelength:
        raise InputError(
            f"parameters cannot be in {found.name}, since a damping has no wavelength; "
            "convert them to eV, cm-1, THz or rad/s"
        )
    return found.factor


def _drude_poles(drude: ArrayLike, plasma: float | None, scale: float) -> Iterator[_RealPole]:
    first = "plasma frequency" if plasma is None else "f"
    for name, (size, damping) in _rows("drude", drude, first, "damping"):
        _check_damping(name, damping)
        if damping == 0:
            raise InputError(
                f"{name} has no damping, which makes a double pole at zero that a model cannot "
                "hold; give it a damping far below your lowest frequency, such as 1e-9 of it"
            )
        if plasma is not None:
            strength = size * plasma * plasma
        elif size.real < 0 or (size.real and size.imag):
            raise InputError(
                f"{name} has the plasma frequency {size:g}; give a positive one, "
                "or an imaginary one for a term of negative strength"
            )
        else:
            strength = (size * size).real * scale * scale
        if strength:
            yield scale * damping, strength / (scale * damping)


def _debye_poles(by_rate: ArrayLike, by_time: ArrayLike, scale: float) -> Iterator[_RealPole]:
    for argument, rows, second in (("debye", by_rate, "rate"), ("debye_tau", by_time, "seconds")):
        for name, (delta_eps, value) in _rows(argument, rows, "delta_eps", second):
            if value <= 0:
                raise InputError(f"{name} is not causal; its {second} must be above zero")
            rate = scale * value if argument == "debye" else HBAR / value
            if delta_eps:
                yield rate, -delta_eps * rate


def _resonances(
    lorentz: ArrayLike, plasma: float | None, scale: float
) -> Iterator[tuple[float, float, float]]:
    """The numerator, frequency and damping of each, in eV."""
    first = "delta_eps" if plasma is None else "f"
    for name, (size, frequency, damping) in _rows(
        "lorentz", lorentz, first, "frequency", "damping"
    ):
        _check_damping(name, damping)
        if frequency <= 0:
            raise InputError(
                f"{name} needs a frequency above zero, not {frequency:g}; "
                "a resonance at zero is a Drude term, so give it in drude"
            )
        reference = scale * frequency if plasma is None else plasma
        if size:
            yield size * reference * reference, scale * frequency, scale * damping


def _rows(argument: str, rows: ArrayLike, *columns: str) -> Iterator[tuple[str, list[Any]]]:
    """Each row with its name. One row may stand alone, and only a plasma frequency be complex."""
    form = f"{argument} must be a list of ({', '.join(columns)}), one for each term"
    try:
        table = as_numbers(argument, rows)
    except InputError:
        raise InputError(f"{form}, in finite numbers") from None
    if table.size == 0:
        return
    if table.ndim not in (1, 2) or table.shape[-1] != len(columns):
        raise InputError(f"{form}, but its shape is {table.shape}")
    for index, row in enumerate(table.reshape(-1, len(columns)).tolist()):
        for column, value in zip(columns, row, strict=True):
            if value.imag and column != "plasma frequency":
                raise InputError(f"the {column} of {argument}[{index}] must be real, not {value}")
        yield f"{argument}[{index}]", [value if value.imag else value.real for value in row]


def _check_damping(name: str, damping: float) -> None:
    if damping < 0:
        raise InputError(
            f"{name} has a negative damping, which is not causal; "
            "give its size, whichever sign the source's time convention puts before it"
        )


def _distinct(weight: float, taken: set[float]) -> float:
    """Moves the last digit if need be, since opposite weights mark an overdamped oscillator."""
    while abs(weight) in taken and 0 < abs(weight) < math.inf:
        weight = math.nextafter(weight, 0)
    taken.add(abs(weight))
    return weight
