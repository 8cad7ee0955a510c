"""How fast is one objective and gradient, against NumPy and against the hardware?"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import common

import numpy as np

import drudefit as df
from cases import many_lines

SIZES = ((49, 3), (500, 5), (5000, 8), (50000, 8))
_FLAGS = {
    "avx512": ["-DLANES=8", "-mavx512f", "-mfma"],
    "avx2": ["-DLANES=4", "-mavx2", "-mfma"],
}


def evaluation(kind: Any, points: int, pairs: int, **options: Any) -> Any:
    model, data = many_lines(pairs, points, noise=0.01)
    objective = kind(data, drude=1, lorentz=pairs, **options)
    x = objective.pack([0.1], model.poles * 1.01)
    return partial(objective, x, np.empty(len(x)))


class Lean:
    """E and its gradient in as little NumPy as they take: no penalty, checks or fallback.

    Its arrays are made once, so that no page faults count against it.
    """

    def __init__(self, points: int, pairs: int) -> None:
        model, data = many_lines(pairs, points, noise=0.01)
        self.x = df.Objective(data, 1, pairs).pack([0.1], model.poles * 1.01)
        self._w, self._w2 = data.energy, data.energy**2
        self._scale = 1 / np.column_stack((data.error_real, data.error_imag)).ravel()
        self._target = data.eps.view(float) * self._scale
        self._response = np.empty((pairs + 1, points), complex)
        self._basis = np.ones((2 * pairs + 2, points), complex)
        self._rows = np.empty((2 * pairs + 2, 2 * points))
        self._residual, self._pull = np.empty(2 * points), np.empty((3, points), complex)
        self._minus_iw = -1j * data.energy

    def __call__(self) -> tuple[float, np.ndarray]:
        """log E, and its gradient by the logarithms of ω₀ and of the width of each term."""
        values, response, pull = np.exp(self.x), self._response, self._pull
        w0, tangent = np.append(0, values[1::2]), values[2::2]
        width = np.append(values[0], 2 * w0[1:] * tangent / np.hypot(1, tangent))
        np.subtract.outer(w0**2, self._w2, out=response.real)
        np.multiply.outer(-width, self._w, out=response.imag)
        np.reciprocal(response, out=response)
        self._basis[1 : len(w0) + 1] = response
        np.multiply(response[1:], self._minus_iw, out=self._basis[len(w0) + 1 :])
        rows = np.multiply(self._basis.view(float), self._scale, out=self._rows)
        weights = np.linalg.solve(rows @ rows.T, rows @ self._target)
        residual = np.dot(weights, rows, out=self._residual)
        residual -= self._target
        misfit = residual @ residual

        np.multiply(residual, self._scale, out=pull[0].view(float))
        np.conjugate(pull[0], out=pull[0])
        np.multiply(pull[0], self._minus_iw, out=pull[1])
        np.multiply(pull[1], self._minus_iw, out=pull[2])
        sums = (np.square(response, out=response) @ pull.T).real.T
        a, b = weights[1 : len(w0) + 1], np.append(0, weights[len(w0) + 1 :])
        by_w0, by_width = (
            2 * w0**2 * (a * sums[0] + b * sums[1]),
            width * (a * sums[1] + b * sums[2]),
        )
        return np.log(misfit), -2 / misfit * np.array((by_w0, by_width))


def flops(points: int, pairs: int) -> int:
    """The arithmetic that the large-N kernel does, with a reciprocal counted as one operation.

    Per point and term: 7 for the response in each of two passes, 29 for the moments, 8 for the
    residual and 16 for the gradient. Per point alone: 25.
    """
    return points * ((2 * 7 + 29 + 8 + 16) * (pairs + 1) + 25)


def fma_peak() -> float:
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "peak"
        flags = _FLAGS.get(df.instruction_set(), ["-DLANES=2"])
        source = common.ROOT / "bench" / "fma_peak.cpp"
        compiler = os.environ.get("CXX", "c++")
        subprocess.run(
            [compiler, "-O3", "-ffp-contract=fast", *flags, source, "-o", program], check=True
        )
        return max(float(subprocess.check_output([program])) for _ in range(5))


def memory_per_point(points: int) -> float:
    """Resident bytes that a new process gains by building and calling an objective (Linux)."""
    script = f"""
import os, numpy as np, drudefit as df
def resident():
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
def build(data):
    objective = df.Objective(data, 1, 8)
    objective(objective.pack([0.1], np.arange(1, 9) - 0.1j), np.empty(17))
    return objective
data = df.Spectrum.from_eps(np.linspace(1, 5, {points}), 2 + 1j)
build(df.Spectrum.from_eps([1, 2], 2 + 1j))
before = resident()
kept = [build(data) for _ in range(2_000_000 // {points})]
print((resident() - before) / len(kept) / {points})
"""
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "16384"}  # so that frees show at once
    return float(subprocess.check_output([sys.executable, "-c", script], env=environment))


def check(lean: Lean, compiled: Any) -> None:
    """That the lean version does the same work."""
    value, (by_w0, by_width) = lean()
    np.testing.assert_allclose(compiled(), value, rtol=1e-7)
    gradient = compiled.args[1]
    expected = np.append(by_width[0], (by_w0 + by_width)[1:])
    np.testing.assert_allclose(
        np.append(gradient[0], gradient[1::2]), expected, rtol=1e-4, atol=1e-6
    )


def main() -> dict[str, float]:
    rows, ratios = [], {}
    for points, pairs in SIZES:
        calls = [
            evaluation(kind, points, pairs, penalty=penalty)
            for penalty in (None, df.Penalty(0, 0, 0, 0))
            for kind in (df.Objective, df.reference.Objective)
        ][:3]
        lean = Lean(points, pairs)
        check(lean, calls[2])
        ours, twin, bare, lean_time = common.fastest([*calls, lean], rounds=60)
        ratios[f"N={points:,}, L={pairs}"] = lean_time / bare
        times = (
            f"{each * 1e6:.{max(0, 2 - int(np.log10(each * 1e6)))}f}"
            for each in (bare, lean_time, ours, twin)
        )
        bare_us, lean_us, ours_us, twin_us = times
        rows.append(
            [
                f"{points:,}",
                pairs,
                bare_us,
                lean_us,
                f"{lean_time / bare:.0f}×",
                ours_us,
                twin_us,
                f"{twin / ours:.0f}×",
            ]
        )
    header = "N|L|C++ without the penalty, µs|lean NumPy, µs|ratio|C++, µs|the twin, µs|ratio"
    common.table(header.split("|"), rows)

    sizes, peak = (5000, 50000, 500000), fma_peak()
    seconds = common.fastest([evaluation(df.Objective, points, 8) for points in sizes], rounds=100)
    common.table(
        [
            "N (L=8)",
            "ns per point",
            "bytes per point",
            "GFLOP/s",
            f"share of the FMA peak, {peak:.0f} GFLOP/s",
        ],
        (
            [
                f"{n:,}",
                f"{t / n * 1e9:.1f}",
                f"{memory_per_point(n):.0f}",
                f"{(rate := flops(n, 8) / t / 1e9):.1f}",
                f"{rate / peak:.0%}",
            ]
            for n, t in zip(sizes, seconds, strict=True)
        ),
    )
    return ratios


if __name__ == "__main__":
    main()
