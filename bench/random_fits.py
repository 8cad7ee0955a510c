"""Does any fit of a random entry, range, thinning and options raise anything but InputError?"""

from __future__ import annotations

from collections import Counter

import common

import sweep

FITS = 4000


def main() -> None:
    outcomes: Counter[str] = Counter()
    for seed in range(FITS):
        try:
            outcomes[sweep.outcome(seed)] += 1
        except Exception as error:
            outcomes["failed"] += 1
            print(f"seed {seed}: {error!r}")
    names = ["fitted", "refused", "failed"]
    common.table(names, [[outcomes[name] for name in names]])


if __name__ == "__main__":
    main()
