"""How many typing errors are named as outliers, and how many entries of the database get one?"""

from __future__ import annotations

import common

import numpy as np

import drudefit as df
from cases import CORPUS
from drudefit.assess.outliers import outliers_of

TYPOS = {
    "k / 10": lambda n, k: complex(n, k / 10),
    "k × 10": lambda n, k: complex(n, k * 10),
    "n / 10": lambda n, k: complex(n / 10, k),
    "n × 10": lambda n, k: complex(n * 10, k),
    "n and k swapped": lambda n, k: complex(k, n),
    "n = k = 0": lambda n, k: 0j,
}


def trial(name: str) -> list[object]:
    """On twelve rows of each corpus set, both ends among them, if it changes ε by 20% or more."""
    rng = np.random.default_rng(1)
    tried = named = wrongly = 0
    for data in map(df.load, CORPUS):
        for row in (0, len(data) - 1, *rng.integers(len(data), size=10).tolist()):
            eps = data.eps.copy()
            eps[row] = TYPOS[name](data.nk[row].real, data.nk[row].imag) ** 2
            if abs(eps[row] / data.eps[row] - 1) >= 0.2:
                found = set(outliers_of(df.Spectrum.from_eps(data.energy, eps)))
                tried += 1
                named += row in found
                wrongly += len(found - {row})
    return [name, tried, f"{named / tried:.0%}", wrongly]


def main() -> None:
    common.table(["typing error", "trials", "named", "sound rows named"], map(trial, TYPOS))
    tables, formulas = common.database()
    flagged = [data.name for data in tables + formulas if outliers_of(data)]
    print(f"{len(flagged)} of {len(tables + formulas)} entries as they are: {', '.join(flagged)}")


if __name__ == "__main__":
    main()
