"""How often does a default fit come within 3% of the best of five seeds and of effort=8?"""

from __future__ import annotations

import random

import common

import numpy as np

import drudefit as df

ORDERS, SEEDS = (8, 16, 24), 5
TUNED_ON, HELD_OUT = 270, 100  # the search was tuned on the first tables of the sample
EXACT = 1e-4  # an S below this counts as reached


def held_out() -> list[df.Spectrum]:
    """Tables of n and k with 40 rows or more."""
    entries = [
        entry
        for entry in df.search_database("")
        if entry.has_n and entry.has_k and not entry.key.startswith("specs")
    ]
    random.Random(1).shuffle(entries)
    tables = []
    while len(tables) < TUNED_ON + HELD_OUT:
        data = df.load(entries.pop(0).key)
        if len(data) >= 40 and not any(note.startswith("n from formula") for note in data.notes):
            tables.append(data)
    return tables[TUNED_ON:]


def ratios(data: df.Spectrum, order: int) -> list[float]:
    """Of the S of each seed to the best."""
    misfits = [df.fit(data, max_order=order, seed=seed).S for seed in range(SEEDS)]
    best = min(*misfits, df.fit(data, max_order=order, effort=8).S)
    return [1 if S < EXACT else S / best for S in misfits]


def main() -> None:
    def row(order: int) -> list[object]:
        found = np.array([ratios(data, order) for data in tables])
        worst = tables[found.max(axis=1).argmax()].name
        shares = (f"{np.mean(part <= 1.03):.1%}" for part in (found, found[:, 0]))
        return [order, *shares, f"{found.max():.2f}, `{worst}`"]

    tables = held_out()
    common.table(["order", "within 3%, all seeds", "seed 0", "worst ratio"], map(row, ORDERS))


if __name__ == "__main__":
    main()
