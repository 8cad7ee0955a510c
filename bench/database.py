"""Does `fit(load(key))` give a passive model, or a clear refusal, for the whole database?"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import common

import numpy as np

import drudefit as df
from cases import formula


class Outcome(NamedTuple):
    key: str
    points: int
    S: float  # with relative weights for all, so that entries compare
    order: int
    seconds: float
    passive: bool
    warnings: tuple[str, ...]


def fit(key: str) -> Outcome:
    data = df.load(key)
    result, seconds = common.timed(common.checked_fit, data)
    model, relative = result.model, data.with_weights("relative")
    misfit = np.sqrt(
        np.mean(abs((model.eps(data.energy) - data.eps) / relative.error_real) ** 2) / 2
    )
    # A second opinion on passivity, from the defining formula in extended precision.
    eps = formula(model, np.geomspace(data.energy[0] / 100, data.energy[-1] * 1e3, 4000, dtype="g"))
    passive = model.eps_inf >= 1 and not model.gain_bands() and (eps.imag > -1e-9 * abs(eps)).all()
    return Outcome(key, len(data), misfit, model.order, seconds, bool(passive), result.warnings)


def main() -> list[Outcome]:
    outcomes, refusals = [], Counter()
    for entry in df.search_database(""):
        try:
            outcomes.append(fit(entry.key))
        except df.InputError as error:
            refusals[str(error).removeprefix(f"{entry.key}: ")] += 1
    passive = sum(outcome.passive for outcome in outcomes)
    print(f"\n{len(outcomes)} fitted, {passive} passive, {refusals.total()} refused")
    for reason, count in refusals.items():
        print(f"{count} refused: {reason}")

    levels = (10, 25, 50, 75, 90, 99, 100)
    spreads = {
        "S": [outcome.S for outcome in outcomes],
        "order": [outcome.order for outcome in outcomes],
        "time, ms": [1e3 * outcome.seconds for outcome in outcomes],
    }
    common.table(
        ["percentile", *map(str, levels)],
        (
            [
                name,
                *(
                    f"{v:.0f}" if v >= 1 else f"{v:.2g}"
                    for v in np.percentile(values, levels, method="nearest")
                ),
            ]
            for name, values in spreads.items()
        ),
    )
    common.table(
        ["worst entries", "points", "S", "order", "warning"],
        (
            [o.key, o.points, f"{o.S:.2g}", o.order, o.warnings[-1][:44] if o.warnings else ""]
            for o in sorted(outcomes, key=lambda outcome: -outcome.S)[:20]
        ),
    )
    return outcomes


if __name__ == "__main__":
    main()
