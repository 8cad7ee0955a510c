"""A table of poles and weights, laid out like those of Sehmi, Langbein and Muljarov."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeVar

from ..base.checks import check_count
from ..errors import InputError
from ..model import Model
from ..spectrum import Spectrum
from ..terms import Debye, Drude, Lorentz, Ohm, Overdamped, Term
from .origin import Origin, one_line
from .term_forms import active_terms, check_models

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_BLOCKS = ("Title", "Constant", "Ohm", "Drude", "Debye", "Overdamped", "Lorentz", "Data")
_FORMULAS = {
    "Ohm": r"i\sigma_0/\omega",
    "Drude": r"-\gamma\sigma/[\omega(\omega+i\gamma)]",
    "Debye": r"\Delta\varepsilon^R/(1-i\omega/\gamma^R)",
    "Overdamped": r"\Delta\varepsilon^O(\omega^O)^2/[(\omega^O)^2-\omega^2-i\gamma^O\omega]",
    "Lorentz": r"i\sigma/(\omega-\Omega)+i\sigma^*/(\omega+\Omega^*)",
}

_Item = TypeVar("_Item")
_Block = tuple[str, int]  # one of _BLOCKS, and which term of that kind


def text(models: Sequence[Model], origin: Origin, *, digits: int = 5) -> list[str]:
    check_models(models)
    digits = check_count("digits", digits, 1, 17)
    count = len(models)
    columns = zip(
        models, _each("data", origin.data, count), _each("S", origin.S, count), strict=True
    )
    blocks: defaultdict[_Block, dict[str, list[str]]] = defaultdict(dict)
    for index, column in enumerate(columns):
        for block, cells in _column(*column).items():
            for label, value in cells.items():
                blocks[block].setdefault(label, ["--"] * count)[index] = _cell(value, digits)

    kinds = {kind for kind, _ in blocks}
    formulas = (
        f"{kind} terms: ${formula}$" for kind, formula in _FORMULAS.items() if kind in kinds
    )
    lines = [*origin.comments("%", *formulas), rf"\begin{{tabular}}{{c{'|c' * count}}}"]
    for block in sorted(blocks, key=lambda block: (_BLOCKS.index(block[0]), block[1])):
        lines += [rf"  {' & '.join([label, *row])} \\" for label, row in blocks[block].items()]
        lines.append(r"  \hline")
    return [*lines[:-1], r"\end{tabular}"]


def _each(name: str, values: list[_Item], count: int) -> list[_Item]:
    if len(values) not in (1, count):
        raise InputError(f"{name} has {len(values)} entries for {count} models; give one for each")
    return values * (count // len(values))


def _column(
    model: Model, data: Spectrum | None, S: float | None
) -> dict[_Block, dict[str, float | str]]:
    column: defaultdict[_Block, dict[str, float | str]] = defaultdict(dict)
    seen: Counter[str] = Counter()
    for term in active_terms(model):
        seen[term.kind] += 1
        column[term.kind, seen[term.kind]].update(_parameters(term, seen[term.kind]))
    column["Constant", 0][r"$\varepsilon_\infty$"] = model.eps_inf
    if data is not None:
        column["Title", 0]["Data"] = data.name
        column["Data", 0] = {
            r"$\hbar\omega_1$ (eV)": float(data.energy[0]),
            r"$\hbar\omega_N$ (eV)": float(data.energy[-1]),
            "$N$": len(data),
        }
    column["Title", 0]["$L$"] = seen["Lorentz"]
    if S is not None:
        column["Data", 0]["$S$"] = S
    return column


def _parameters(term: Term, number: int) -> dict[str, float]:
    index = f"_{{{number}}}"
    match term:
        case Ohm():
            return {r"$\sigma_0$ (eV)": term.sigma}
        case Drude():
            return {rf"$\gamma{index}$ (eV)": term.gamma, rf"$\sigma{index}$ (eV)": term.sigma}
        case Debye():
            return {
                rf"$\gamma^R{index}$ (eV)": term.gamma,
                rf"$\Delta\varepsilon^R{index}$": term.delta_eps,
            }
        case Overdamped():
            return {
                rf"$\omega^O{index}$ (eV)": term.frequency,
                rf"$\gamma^O{index}$ (eV)": term.damping,
                rf"$\Delta\varepsilon^O{index}$": term.strength / term.frequency**2,
            }
        case Lorentz():
            return {
                rf"$\Omega{index}'$ (eV)": term.pole.real,
                rf"$\Omega{index}''$ (eV)": term.pole.imag,
                rf"$\sigma{index}'$ (eV)": term.sigma.real,
                rf"$\sigma{index}''$ (eV)": term.sigma.imag,
            }


def _cell(value: float | str, digits: int) -> str:
    if isinstance(value, str):
        return one_line(value).translate(_ESCAPES)
    if isinstance(value, int):
        return f"${value}$"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
