"""What the label of one column means: "Wavelength (nm)", "ε₂", "tan δ", "n_err"."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ...base.units import Unit, find_unit

QUANTITIES = ("n", "k", "eps1", "eps2", "tand")
ROLES = ("x", *QUANTITIES, *(f"d{quantity}" for quantity in QUANTITIES))


class Label(NamedTuple):
    """`role` is one of ROLES, "psi", "error" (of the column before), or "" if not understood.

    For the role "x", `axis` is the kind of position and `unit_text` the unit as written.
    """

    text: str
    role: str = ""
    axis: str = ""
    unit_text: str = ""

    @property
    def unit(self) -> Unit | None:
        return spelled_unit(self.unit_text)


# The patterns apply to squashed text: see _squash.
_AXES = {
    "wl": "wl",
    "wavelength": "(vacuum|freespace)?(wavelengths?(lambda)?|lambda0?)|wave?len|wvl|wav|wave|lam"
    "|lamda|lbda|wellenla?e?nge|longueurd'?onde|longituddeonda|lunghezzad'?onda"
    "|длинаволны|波长|波長|파장",
    "wavenumber": "wavenumbers?|wn|wellenzahl|nombred'?onde|波数",
    "energy": "(photon(en)?)?(energye?|energie|energia)|e|eph|hnu|hv|h(bar)?omega|hw|энергия",
    "frequency": "frequencyf?|frequenz|frequence|freq|f|nu|частота",
    "angular frequency": "angularfrequency|omega|w",
    "position": "x",
}
_INDEX = (
    "(refractive|refraction|refr?)index|indexofrefraction|brech(ungs)?(index|zahl)"
    "|indice(derefraction)?|折射率|屈折率"
)
_EPS = "(eps|e|(relative|rel)?permittivity|dielectric(constant|function))(r|rel)?"
_REAL, _IMAG = "(re|real)(part)?(of)?", "(im|imag|imaginary)(part)?(of)?"
_QUANTITIES = {
    "n": f"n|({_INDEX})n?|n({_INDEX})|n'|nr|{_REAL}(n|index|{_INDEX})|(n|index|{_INDEX}){_REAL}",
    "k": "k|kappa|k?(extinction|ext|extinktions?)(coefficient|coeff?|koeffizient|index)k?"
    "|extinctionk?|coefficientd'?extinction|消光系数|消衰係数|n''|ni"
    f"|{_IMAG}(n|index|{_INDEX})|(n|index|{_INDEX}){_IMAG}",
    "eps1": f"{_EPS}(1|'|'r|r|{_REAL})|{_REAL}{_EPS}('|1)?|(?!e$){_EPS}",
    "eps2": f"{_EPS}(2|''|''r|i|{_IMAG})|{_IMAG}{_EPS}(''|2)?|(dielectric)?lossfactor",
    "tand": "(loss)?(tan|tg)(d|delta)|losstan(gent)?|dissipationfactor",
}
_ERROR = "(err|error|unc|uncertainty|sigma|sd|std|stdev|stddev|fehler|±|\\+/)"
_PATTERNS = {
    role: re.compile(pattern)
    for role, pattern in (
        {"error": _ERROR, "psi": "(tan)?psi(exp|deg)?"}
        | _QUANTITIES
        | {
            f"d{role}": f"(d|u|delta|{_ERROR}(of|in)?)({name})|({name}){_ERROR}"
            for role, name in _QUANTITIES.items()
        }
    ).items()
}
_SPELLED_OUT = str.maketrans(
    {"ε": "eps", "ɛ": "eps", "λ": "lambda", "ω": "omega", "ν": "nu", "κ": "k", "δ": "delta"}
    | {"∆": "delta", "ψ": "psi", "σ": "sigma", "ħ": "h", '"': "''", "”": "''"}
    | dict.fromkeys("′’`´ʹ", "'")
    | dict.fromkeys(" \t_-.,:$\\{}()[]<>^")
)
_OTHER_UNITS = {"нм": "nm", "мкм": "um", "эв": "eV", "\\mum": "um", "mum": "um", "\\aa": "angstrom"}
_BRACKETED = re.compile(r"([^(\[{]*)[(\[{](.*)[)\]}]")
_BOUNDARY = re.compile(r"[\s_,/:(\[{-]+|(?<=[a-z])(?=[A-Z])")
# A remark that changes what the numbers mean, as in "k (×1000)" or "k (1/cm)".
_SCALE = re.compile(r"[x×*·]\s*\d|10\s*[-^*]|\de[-+]?\d|[%/⁻]|m\^?-1|log|ppm", re.IGNORECASE)
_LONGEST_LABEL = 80


@functools.lru_cache(maxsize=4096)
def read_label(text: str) -> Label:
    text = text.strip()
    plain = text.strip("'") if text.startswith("'") else text
    if not plain or len(plain) > _LONGEST_LABEL:
        return Label(text)
    if role := _role(re.sub(r"/ ?[-1]$", "", plain)):  # "n / 1" says that n has no unit.
        return Label(text, role)
    if axis := _axis(plain):
        return Label(text, "x", axis)
    if spelled_unit(plain) and not (len(plain) == 1 and plain.isascii()):
        return Label(text, "x", "position", plain)
    for boundary in _BOUNDARY.finditer(plain):
        axis, rest = _axis(plain[: boundary.start()]), plain[boundary.start() :].lstrip(" _,/:-")
        if axis and spelled_unit(rest):
            return Label(text, "x", axis, rest)
    if bracketed := _BRACKETED.fullmatch(plain):
        name, remark = bracketed.groups()
        if axis := _axis(name):
            return Label(text, "x", axis, remark)
        if not spelled_unit(remark) and not _SCALE.search(remark):
            return Label(text, _role(name))
    return Label(text)


def paired_roles(labels: Sequence[Label]) -> dict[int, str]:
    """Labels that mean something only as a pair: "n_Au" with "k_Au", or "Dk" with "Df"."""
    places = {label.text.lower(): place for place, label in enumerate(labels)}
    if "dk" in places and "df" in places:
        return {places["dk"]: "eps1", places["df"]: "tand"}
    roles: dict[int, str] = {}
    for text, place in places.items():
        for partner in (
            re.sub(r"^n(?=[\W_\d]|[oexyz]$)", "k", text),
            re.sub(r"(?<=[\W_])n$", "k", text),
        ):
            if partner != text and partner in places and not _SCALE.search(text):
                roles |= {place: "n", places[partner]: "k"}
    return roles


def spelled_unit(text: str) -> Unit | None:
    """The unit in "nm", "(nm)", "in nm" or "[$\\mu$m]"."""
    text = re.sub(r"^in[ _]|\$", "", text.strip(), flags=re.IGNORECASE).replace(" ", "")
    if text[:1] in ("(", "[", "{") and text[-1] in ")]}":
        text = text[1:-1]
    return find_unit(_OTHER_UNITS.get(text.lower(), text))


def _role(text: str) -> str:
    squashed = _squash(text)
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(squashed)), "")


@functools.lru_cache(maxsize=4096)
def _axis(text: str) -> str:
    squashed = _squash(text)
    return next((axis for axis, name in _AXES.items() if re.fullmatch(name, squashed)), "")


def _squash(text: str) -> str:
    """In lower case, with Greek letters spelled out, and with no accents, spaces or brackets."""
    letters = unicodedata.normalize("NFKD", text.replace("´", "'")).casefold()
    letters = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return re.sub("(var)?epsilon", "eps", letters.translate(_SPELLED_OUT))
