"""At equal numbers of terms, how do fits for a solver compare with what that solver offers?"""

from __future__ import annotations

import contextlib
import csv
import io
import warnings

import common

import numpy as np
from scipy.optimize import minimize

import drudefit as df
from cases import DATA, misfit
from drudefit.base.units import from_energy
from export import real_meep

# Data, their range in nm, and the material of meep.materials that was fitted to the same source.
FOR_MEEP = [
    ("main/Si/Green-1995", 400, 1000, "cSi"),
    ("main/Au/Johnson", 400, 800, None),
    ("main/Al/Rakic", 250, 12000, "Al"),
    ("main/GaAs/Aspnes", 300, 820, None),
    ("main/TiO2/Jolivet-anatase", 300, 800, None),
    ("main/Ag/McPeak", 350, 1000, None),
]
TERMS = 4  # where Meep has no such material
# Havriliak-Negami laws: ε∞, Δε, τ in s, α and β, over 10 MHz to 100 GHz.
RELAXATIONS = {
    "Cole-Cole": (4, 46, 8e-12, 0.9, 1),
    "Cole-Davidson": (3.5, 20, 1e-10, 1, 0.6),
    "Havriliak-Negami": (2.7, 5.9, 9.4e-10, 0.91, 0.45),
}


def like_meeps_example(data: df.Spectrum, terms: int) -> np.ndarray:
    """ε by the recipe of Meep's eps_fit_lorentzian.py, with SciPy's L-BFGS-B as the optimiser.

    That is ε∞ = 1.2 plus non-negative Lorentzians, by unweighted least squares, from 30 starts.
    """
    f = 1 / from_energy(data.energy, "um")

    def responses(x: np.ndarray) -> tuple[np.ndarray, ...]:
        strength, centre, width = x.reshape(3, -1, 1)
        return strength, centre, 1 / (centre**2 - f**2 - 1j * width * f)

    def eps(x: np.ndarray) -> np.ndarray:
        strength, _, response = responses(x)
        return 1.2 + (strength * response).sum(axis=0)

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        strength, centre, response = responses(x)
        off = eps(x) - data.eps
        slopes = np.vstack((response, *(strength * response**2 * d for d in (-2 * centre, 1j * f))))
        return np.vdot(off, off).real, 2 * (slopes @ off.conj()).real

    starts = 10 ** np.random.default_rng(0).random((30, 3 * terms))
    bounds, options = [(0, None)] * 3 * terms, {"maxiter": 5000, "ftol": 1e-14}
    ends = [minimize(cost, x, jac=True, bounds=bounds, options=options) for x in starts]
    return eps(min(ends, key=lambda end: end.fun).x)


def scores(eps: np.ndarray, data: df.Spectrum) -> str:
    """S with relative weights, and the worst factor in ε″ where k is above 1e-4."""
    absorbs = data.nk.imag > 1e-4
    ratio = np.maximum(eps.imag[absorbs], 1e-12) / data.eps.imag[absorbs]
    return f"{misfit(eps, data):.2g}, {np.maximum(ratio, 1 / ratio).max():.3g}×"


def beside_meep(key: str, low: float, high: float, name: str | None) -> list[object]:
    whole = df.load(key).between(low, high, "nm")
    data = df.Spectrum.from_eps(whole.energy, whole.eps)
    terms, theirs = TERMS, ""
    if name:
        case = {"name": name, "frequencies": (1 / from_energy(data.energy, "um")).tolist()}
        ((terms, real, imag),) = real_meep.run("library", [case])
        theirs = scores(np.array(real) + 1j * np.array(imag), data)
    fits = [df.fit(data, drude, terms - drude, solver="meep") for drude in (0, 1)]
    # Each fit chooses its weights, so their own S do not compare.
    strictest = min((fit.data for fit in fits), key=lambda each: each.error_imag.sum())
    ours = min((fit.model.eps(data.energy) for fit in fits), key=lambda eps: misfit(eps, strictest))
    example = scores(like_meeps_example(data, terms), data)
    return [f"{key}, {low} to {high} nm", terms, scores(ours, data), theirs, example]


def beside_debye_fit(name: str, terms: int) -> list[object]:
    from gprMax.toolboxes.DebyeFit.Debye_Fit import HavriliakNegami

    eps_inf, delta, tau, alpha, beta = RELAXATIONS[name]
    f = np.geomspace(1e7, 1e11, 50)
    law = eps_inf + delta / (1 + (-2j * np.pi * f * tau) ** alpha) ** beta
    data = df.Spectrum.from_eps(f, law, "Hz")
    fitter = HavriliakNegami(
        1e7,
        1e11,
        alpha,
        beta,
        eps_inf,
        delta,
        tau,
        0,
        1,
        0,
        "m",
        terms,
        optimizer_options={"seed": 0},
    )
    sink = io.StringIO()
    with (
        contextlib.redirect_stdout(sink),
        contextlib.redirect_stderr(sink),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        fitter.rl, fitter.im = law.real, -law.imag
        _, _, constant, real, imag = fitter.optimize()
    ours = df.fit(data, debye=terms, solver="gprmax").model.eps(data.energy)
    return [name, terms, scores(ours, data), scores(constant + real - 1j * imag, data)]


def signed_over_classical(order: int) -> list[object]:
    rows = list(csv.DictReader((DATA / "signed.csv").read_text().splitlines()))
    signed, classical = (
        np.array([df.fit(df.load(row["key"]), max_order=order, lineshape=shape).S for row in rows])
        for shape in ("signed", "classical")
    )
    listed = np.array([float(row[f"S_classical_{order}"]) for row in rows])
    ratios = signed / listed, signed / classical
    return [order, *(f"{np.median(each):.2f} ({each.max():.2f})" for each in ratios)]


def main() -> None:
    header = ["order", "signed S / listed classical S", "signed S / classical S"]
    common.table(header, map(signed_over_classical, (8, 12)))
    header = ["data", "terms", "drudefit", "meep.materials", "Meep's fitting recipe"]
    common.table(header, (beside_meep(*case) for case in FOR_MEEP))
    header = ["law", "terms", "drudefit", "gprMax's DebyeFit"]
    common.table(header, (beside_debye_fit(name, n) for name in RELAXATIONS for n in (3, 5)))


if __name__ == "__main__":
    main()
