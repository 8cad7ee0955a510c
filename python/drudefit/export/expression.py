"""ε as one expression, for COMSOL and for MATLAB."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..base.units import PLANCK, get_unit
from ..model import Model
from .origin import Origin
from .term_forms import Oscillator, active_terms, by_axis


class _Syntax(NamedTuple):
    variable: str
    square: str
    divide: str
    minus_i: str  # −i under exp(−iωt), +i under exp(+iωt)
    energy: float  # in eV, of one unit of the variable
    units: tuple[str, str]  # written after a frequency, and after a squared one


_COMSOL = _Syntax("freq", "freq^2", "/", "+ i", PLANCK, ("[Hz]", "[Hz^2]"))
_MATLAB = _Syntax("w", "w.^2", "./", "- 1i", 1.0, ("", ""))


def comsol(models: Sequence[Model], origin: Origin) -> list[str]:
    lines = origin.comments(
        "%",
        "Fields go as exp(+j*omega*t), so loss is a negative imaginary part.",
        "Leave the electrical conductivity at zero: the expression includes it.",
    )
    for axis, model in by_axis(models).items():
        lines += [f"% Relative permittivity {axis}".rstrip(), " + ".join(_summands(model, _COMSOL))]
    return lines


def matlab(models: Sequence[Model], origin: Origin, *, unit: str = "eV") -> list[str]:
    argument = get_unit(unit)
    lines = origin.comments(
        "%",
        "Fields go as exp(-i*omega*t), so loss is a positive imaginary part.",
        f"The argument is the {argument.quantity} in {argument.name}.",
    )
    for axis, model in by_axis(models).items():
        name = f"epsilon_{axis}".rstrip("_")
        summands = _summands(model, _MATLAB)
        if len(summands) == 1:  # a constant must still take the shape of its argument
            summands.append("0*w")
        lines.append(f"{name} = @(w) " + " ...\n    + ".join(summands) + ";")
        if argument.name != "eV":
            operator = "./" if argument.is_wavelength else "*"
            lines.append(f"{name} = @(x) {name}({argument.factor!r}{operator}x);")
    return lines


def _summands(model: Model, syntax: _Syntax) -> list[str]:
    def constant(value: float, power: int) -> str:
        written = f"{value / syntax.energy**power!r}{syntax.units[power - 1]}"
        return f"({written})" if value < 0 else written

    def polynomial(real: float, imaginary: float, square: str = "") -> str:
        parts = [constant(real, 2) if real else "", square]
        if imaginary:
            parts.append(f"{syntax.minus_i}*{constant(imaginary, 1)}*{syntax.variable}")
        return f"({' '.join(filter(None, parts)).removeprefix('+ ')})"

    summands = [repr(model.eps_inf)]
    for frequency, damping, strength, slope in map(Oscillator.of, active_terms(model)):
        denominator = polynomial(frequency**2, damping, f"- {syntax.square}")
        summands.append(polynomial(strength, slope) + syntax.divide + denominator)
    return summands
