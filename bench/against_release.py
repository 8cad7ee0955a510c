"""How do accuracy and time on the corpus compare with another build, such as the last release?

The environment variable DRUDEFIT_BASELINE names a Python that has that build installed.
"""

from __future__ import annotations

import common

import numpy as np

import drudefit as df
from baseline import Baseline
from cases import CORPUS, corpus_data


def order_8(key: str) -> tuple[float, float]:
    """S, and the seconds that it took."""
    result, seconds = common.timed(df.fit, corpus_data(key), max_order=8)
    return result.S, seconds


def main() -> None:
    misfits, times = [], []
    with Baseline() as baseline:
        for key in CORPUS:
            turns = np.array([(order_8(key), baseline.call(order_8, key)) for _ in range(9)])
            ours, theirs = turns.min(axis=0)
            misfits.append(ours[0] / theirs[0])
            times.append(ours[1] / theirs[1])
    common.table(
        ["ratio to the baseline, 24 sets at order 8", "least", "median", "largest"],
        (
            [name, *(f"{value:.{digits}f}" for value in np.percentile(ratios, (0, 50, 100)))]
            for name, ratios, digits in (("S", misfits, 10), ("time", times, 2))
        ),
    )


if __name__ == "__main__":
    main()
