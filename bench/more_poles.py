"""Does S ever rise when `max_order` does?"""

from __future__ import annotations

import common

import numpy as np

import drudefit as df
from drudefit.lineshapes import LINESHAPES

ORDERS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 20, 24)
MATERIALS = 40


def main() -> None:
    tables = [data for data in common.database()[0] if 20 <= len(data) <= 1000]
    sample = [tables[i] for i in np.random.default_rng(7).choice(len(tables), MATERIALS, False)]

    def row(lineshape: str) -> list[object]:
        misfits = np.array(
            [[df.fit(d, max_order=n, lineshape=lineshape).S for n in ORDERS] for d in sample]
        )
        rises = ((misfits + 1e-12) / (np.minimum.accumulate(misfits, axis=1) + 1e-12)).max(axis=1)
        return [lineshape, misfits.size, np.sum(rises > 1.02), f"{rises.max() - 1:.2%}"]

    common.table(
        ["line shape", "fits", "tables where S rises by over 2%", "largest rise"],
        map(row, LINESHAPES),
    )


if __name__ == "__main__":
    main()
