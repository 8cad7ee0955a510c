"""At order 8, on 24 measured data sets: how do accuracy and time compare with other fitters?"""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import common

import numpy as np

import drudefit as df
from cases import CORPUS, corpus_data, misfit
from drudefit.base.units import from_energy

ORDER = 8
MOST_FOR_TIDY3D = 125  # rows; it takes minutes on each longer set


class Other(NamedTuple):
    """Another fitter's model of ε."""

    S: float
    seconds: float
    order: int
    causal: bool
    passive: bool


def dense(data: df.Spectrum) -> np.ndarray:
    """Where other fitters' models are checked for gain. A grid can only miss some."""
    return np.geomspace(data.energy[0] / 1e3, data.energy[-1] * 1e3, 200_000)


def with_tidy3d(data: df.Spectrum) -> Other:
    import tidy3d
    from tidy3d.plugins.dispersion import FastDispersionFitter

    tidy3d.config.logging.level = "ERROR"
    # It takes wavelengths in either order, and weighs the parts of ε as `corpus_data` does.
    fitter = FastDispersionFitter(
        wvl_um=from_energy(data.energy, "um"), n_data=data.nk.real, k_data=data.nk.imag
    )
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        (medium, _), seconds = common.timed(fitter.fit, max_num_poles=ORDER // 2)
    return Other(
        misfit(medium.eps_model(from_energy(data.energy, "Hz")), data),
        seconds,
        sum(2 if pole.imag else 1 for pole, _ in medium.poles),
        all(pole.real <= 0 for pole, _ in medium.poles),
        bool((medium.eps_model(from_energy(dense(data), "Hz")).imag >= 0).all()),
    )


def with_vector_fitting(data: df.Spectrum) -> Other:
    import skrf

    # Circuit theory has exp(+jωt). Frequencies are ω/2π in eV.
    frequency = skrf.Frequency.from_f(data.energy / (2 * np.pi), unit="Hz")
    fitter = skrf.vectorFitting.VectorFitting(skrf.Network(frequency=frequency, s=data.eps.conj()))
    _, seconds = common.timed(fitter.vector_fit, 0, ORDER // 2, enforce_dc=False)

    def eps(energy: np.ndarray) -> np.ndarray:
        return fitter.get_model_response(0, 0, energy / (2 * np.pi)).conj()

    order = sum(2 if pole.imag else 1 for pole in fitter.poles)
    passive = (eps(dense(data)).imag >= 0).all() and fitter.constant_coeff[0] > 0
    causal = (fitter.poles.real <= 0).all()
    return Other(misfit(eps(data.energy), data), seconds, order, bool(causal), bool(passive))


def with_aaa(data: df.Spectrum) -> Other:
    from scipy.interpolate import AAA

    # The mirrored points tell it of ε(−ω) = ε(ω)*.
    w, eps = np.append(-data.energy, data.energy), np.append(data.eps.conj(), data.eps)
    rational, seconds = common.timed(AAA, w, eps, max_terms=ORDER + 1)
    poles, far = rational.poles(), rational(dense(data))
    passive = bool((far.imag >= 0).all() and far[-1].real > 0)
    causal = bool((poles.imag <= 0).all())
    return Other(misfit(rational(data.energy), data), seconds, len(poles), causal, passive)


FITTERS = {"scikit-rf": with_vector_fitting, "SciPy AAA": with_aaa}


def main() -> dict[str, float]:
    runs: dict[str, list[Other]] = {name: [] for name in ("drudefit", *FITTERS)}
    speed: dict[str, float] = {}
    accuracy, live = [], []

    def rows() -> Iterator[list[object]]:
        for key, known in CORPUS.items():
            data = corpus_data(key)
            repeats = [common.timed(common.checked_fit, data, max_order=ORDER) for _ in range(5)]
            model, seconds = repeats[0][0].model, float(np.median([t for _, t in repeats]))
            passive = model.eps_inf >= 1 and not model.gain_bands()
            ours = Other(misfit(model.eps(data.energy), data), seconds, model.order, True, passive)
            runs["drudefit"].append(ours)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                for name, fitter in FITTERS.items():
                    turns = [fitter(data) for _ in range(5)]
                    runs[name].append(sorted(turns, key=lambda turn: turn.seconds)[2])
                theirs = with_tidy3d(data) if len(data) <= MOST_FOR_TIDY3D else None
            their_S, order, times = float(known["S_tidy3d"]), "", ["", ""]
            if theirs:
                live.append(theirs)
                speed[key] = theirs.seconds / seconds
                their_S, order = theirs.S, f" ({theirs.order})"
                times = [f"{theirs.seconds:.0f}", f"{speed[key]:.0f}×"]
            accuracy.append(ours.S / their_S)
            yield [
                key, len(data), f"{ours.S:.4g}", f"{ours.S / float(known['S_best_known']):.2f}",
                f"{their_S:.4g}{order}", f"{accuracy[-1]:.2f}", f"{seconds * 1e3:.0f}", *times,
            ]  # fmt: skip

    header = "data|N|S|S / best known|Tidy3D S (order)|S / Tidy3D|ms|Tidy3D, s|faster"
    common.table(header.split("|"), rows())

    columns = {name: Other(*map(np.array, zip(*fits, strict=True))) for name, fits in runs.items()}
    ours = columns["drudefit"]
    common.table(
        ["fitter", "median S / ours", "median time / ours", "causal", "passive", "both"],
        (
            [name, f"{np.median(c.S / ours.S):.2f}", f"{np.median(c.seconds / ours.seconds):.2f}",
             np.sum(c.causal), np.sum(c.passive), np.sum(c.causal & c.passive)]
            for name, c in columns.items()
        ),
    )  # fmt: skip
    best = np.array([float(known["S_best_known"]) for known in CORPUS.values()])
    sound = sum(theirs.causal and theirs.passive for theirs in live)
    print(f"our time: median {np.median(ours.seconds) * 1e3:.1f} ms")
    print(f"S / Tidy3D's: median {np.median(accuracy):.2f}, largest {max(accuracy):.3f}")
    print(f"at most 3% above the best known S: {np.sum(ours.S <= 1.03 * best)} of {len(best)}")
    print(f"Tidy3D, run on {len(live)} sets: causal and passive on {sound}")
    ratios = list(speed.values())
    print(f"faster than Tidy3D: median {np.median(ratios):.0f}×, least {min(ratios):.0f}×")
    return speed
