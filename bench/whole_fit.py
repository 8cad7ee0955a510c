"""How long does a whole fit take: against the same search on NumPy, and as N grows?"""

from __future__ import annotations

from functools import partial

import common

import numpy as np

import drudefit as df
from cases import METAL, sampled


def main() -> None:
    gold = df.load("main/Au/Johnson")
    searches = {
        "passive (the default)": {},
        "not passive, the paper's penalty": {"passive": False, "penalty": df.Penalty()},
    }
    rows = []
    for name, options in searches.items():
        fits = [
            partial(common.checked_fit, gold, 1, 3, backend=b, **options)
            for b in ("compiled", "numpy")
        ]
        ours, twin = common.fastest(fits, rounds=2)
        misfits = (f"{fit().S:.4f}" for fit in fits)
        rows.append(
            [name, f"{ours * 1e3:.1f}", f"{twin * 1e3:.0f}", f"{twin / ours:.0f}×", *misfits]
        )
    common.table(["gold, D=1, L=3", "C++, ms", "NumPy, ms", "ratio", "S, C++", "S, NumPy"], rows)

    sizes = (49, 500, 5000, 50000)
    spectra = [sampled(METAL, np.linspace(0.6, 6.6, points), noise=0.01) for points in sizes]
    seconds = common.fastest([partial(common.checked_fit, data) for data in spectra], rounds=7)
    common.table(
        ["N", "default fit, ms", "ratio to N=49", f"order (true: {METAL.order})"],
        (
            [f"{len(data):,}", f"{t * 1e3:.0f}", f"{t / seconds[0]:.1f}", df.fit(data).model.order]
            for data, t in zip(spectra, seconds, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
