"""What does continuation save on the two-limit map of gold, and what does it cost in S?"""

from __future__ import annotations

from typing import Any

import common

import numpy as np

import drudefit as df

SEEDS = 5


def compare(name: str, pairs: int = 3, steps: int = 70, **options: Any) -> list[object]:
    gold = df.load("main/Au/Johnson")
    maps, scan_seconds, scratch_seconds = [], 0.0, 0.0
    scratch = np.full((min(steps, len(gold)),) * 2, np.nan)
    for seed in range(SEEDS):  # scans and shares of the fits take turns, so noise hits both
        scan, spent = common.timed(
            df.scan, gold, 1, pairs, limits="both", steps=steps, seed=seed, **options
        )
        maps.append(scan.S[f"L={pairs}"])
        scan_seconds += spent / SEEDS
        for i, j in np.argwhere(np.isfinite(maps[0]))[seed::SEEDS]:
            data = gold.between(scan.low[i], scan.high[j])
            result, spent = common.timed(common.checked_fit, data, 1, pairs, **options)
            scratch[i, j] = result.S
            scratch_seconds += spent
    ratios = (np.array(maps) / scratch)[:, np.isfinite(scratch)]
    matched = np.mean(ratios <= 1.01, axis=1)
    return [
        name,
        ratios.shape[1],
        f"{scan_seconds:.1f}",
        f"{scratch_seconds:.1f}",
        f"{scan_seconds / scratch_seconds:.2f}",
        f"{matched[0]:.1%}",
        f"{matched[1:].mean():.1%}",
        f"{np.mean(ratios < 0.99):.1%}",
    ]


def main() -> None:
    header = "fits|ranges|scan, s|from scratch, s|ratio"
    header += "|S at most 1% higher|with other seeds|S over 1% lower"
    paper = {"passive": False, "penalty": df.Penalty()}
    rows = (
        compare("L = 3, passive (the default)"),
        compare("L = 3, not passive, the paper's penalty", **paper),
        compare("L = 2, passive, `steps=15`", 2, 15),
    )
    common.table(header.split("|"), rows)


if __name__ == "__main__":
    main()
