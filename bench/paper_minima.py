"""How often does the search find the best known minimum of the paper's eight cases?"""

from __future__ import annotations

from collections.abc import Iterator

import common

import numpy as np

import drudefit as df
from cases import PAPER, paper_data, paper_options

SEEDS = 20


def rows() -> Iterator[list[str]]:
    searches = {"passive": False, "penalty": df.Penalty(0.2, 0.5, 0.2, 0.04)}, {"method": "paper"}
    for name, case in PAPER.items():
        data, best = paper_data(case), case["S_best_known"]
        row = [name, f"{best:.4g}"]
        for search in searches:
            options = paper_options(case) | search
            runs = [
                common.timed(common.checked_fit, data, seed=seed, **options)
                for seed in range(SEEDS)
            ]
            misfits = np.array([result.S for result, _ in runs])
            row += (
                f"{np.median(misfits):.4g}",
                f"{np.sum(abs(misfits / best - 1) <= 0.005)}/{SEEDS}",
                f"{np.median([seconds for _, seconds in runs]) * 1e3:.0f}",
            )
        yield row


def main() -> None:
    columns = [f"{m}: {c}" for m in ("default", "paper") for c in ("median S", "within 0.5%", "ms")]
    common.table(["case", "best known S", *columns], rows())


if __name__ == "__main__":
    main()
