"""Do default fits ring, and how well do they predict rows that they were not given?

The second question compares with the build that DRUDEFIT_BASELINE names, if it is set.
"""

from __future__ import annotations

import os

import common

import numpy as np

import drudefit as df
from baseline import VARIABLE, Baseline
from cases import misfit, ringing, rows_of, thinned


def held_out(key: str) -> float | None:
    """S on the odd rows of a fit to the even ones. None if the fit fails."""
    data = df.load(key)
    try:
        model = df.fit(rows_of(data, slice(0, None, 2))).model
    except ValueError:
        return None
    others = rows_of(data, slice(1, len(data) - 1, 2))
    return float(misfit(model.eps(others.energy), others))


def count_ringing(name: str, spectra: list[df.Spectrum]) -> list[object]:
    rings = silent = 0
    for data in spectra:
        result = df.fit(data)
        if ringing(result.model, data).max() > 1:
            rings += 1
            silent += not any("between" in warning for warning in result.warnings)
    return [name, len(spectra), rings, silent]


def main() -> None:
    tables, formulas = common.database()
    groups = {
        "tables of 8 to 260 rows": [data for data in tables if 8 <= len(data) <= 260],
        "longer tables, thinned to 30 rows": [thinned(d, 30) for d in tables if len(d) > 260],
        "formulas": [data for data in formulas if len(data) >= 8],
    }
    header = ["default fits of", "entries", "ring", "ring without a warning"]
    common.table(header, map(count_ringing, groups, groups.values()))

    if VARIABLE not in os.environ:
        print(f"Set {VARIABLE} to compare the predictions with another build's.")
        return
    keys = [data.name for data in tables if 16 <= len(data) <= 520]
    with Baseline() as baseline:
        pairs = [(held_out(key), baseline.call(held_out, key)) for key in keys]
    ours, theirs = np.array(pairs, float).T
    ratios = (ours / theirs)[np.isfinite(ours + theirs)]
    print(f"Fitted on every second row of {len(keys)} tables, and scored on the others:")
    print(f"failed: {np.isnan(ours).sum()} here, {np.isnan(theirs).sum()} in the baseline")
    print(f"S over the baseline's: geometric mean {np.exp(np.log(ratios).mean()):.3f}")
    print(f"over 10% lower: {np.sum(ratios < 0.9)}; over 10% higher: {np.sum(ratios > 1.1)}")


if __name__ == "__main__":
    main()
