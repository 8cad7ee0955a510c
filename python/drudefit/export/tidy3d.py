"""Tidy3D's PoleResidue: ε = eps_inf − Σ [c/(iω + a) + c*/(iω + a*)], in rad/s, with exp(−iωt).

A pole Ω of weight σ is therefore a = −iΩ, c = σ. A pole on the imaginary axis is its own partner,
so it takes half its weight.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..base.extras import import_extra
from ..base.units import HBAR
from ..model import Model
from ..terms import net_sum
from .origin import Origin
from .python_call import Call
from .term_forms import by_axis, require_positive_eps_inf, warn_of_divergence


def medium(models: Sequence[Model]) -> Any:
    """A `tidy3d.PoleResidue`, or a `tidy3d.AnisotropicMedium` of three."""
    call, _ = _describe(models)
    return call.build(import_extra("tidy3d", "to_tidy3d()", "pip install 'drudefit[tidy3d]'"))


def text(models: Sequence[Model], origin: Origin) -> list[str]:
    call, warnings = _describe(models)
    notes = "Each pole is (a, c), in rad/s.", *warnings
    return [*origin.comments("#", *notes), *call.script("tidy3d", "td")]


def _describe(models: Sequence[Model]) -> tuple[Call, list[str]]:
    axes = {axis: _pole_residue(model) for axis, model in by_axis(models).items()}
    call = axes.get("") or Call("AnisotropicMedium", **axes)
    bands = sorted({band for model in models for band in model.gain_bands()})
    if not bands:
        return call, []
    where = " and ".join(f"from {low:.4g} to {high:.4g} eV" for low, high in bands)
    return call, [warn_of_divergence(f"the model has gain {where}", "Tidy3D")]


def _pole_residue(model: Model) -> Call:
    require_positive_eps_inf(model, "Tidy3D")
    weights = model.sigma_drude.tolist()
    poles = [
        (0.0, net_sum([model.sigma_ohm, *weights]) / 2),
        *((-gamma, -sigma / 2) for gamma, sigma in zip(model.gamma, weights, strict=True)),
        *zip(-1j * model.poles, model.sigma, strict=True),
    ]
    # Adding zero turns −0 into 0, which prints more plainly.
    scaled = [(complex(a) / HBAR + 0j, complex(c) / HBAR + 0j) for a, c in poles if c]
    return Call("PoleResidue", eps_inf=model.eps_inf, poles=scaled)
