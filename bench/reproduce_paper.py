"""Both tables and every results figure of Sehmi, Langbein and Muljarov (2017), by its method.

python bench/reproduce_paper.py [DIRECTORY]
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import common

import matplotlib

import drudefit as df
from cases import PAPER, misfit, paper_data, paper_options, printed_model
from drudefit.export import as_text
from drudefit.present.plots.canvas import save

# The paper's figure number for each scan, and the energy in eV up to which it finds that the
# Drude model and L = 1 to 4 suffice.
SCANS = {
    "main/Au/Johnson": (4, ["2", "2.6", "4.8", "6.5", ""]),
    "main/Ag/Johnson": (7, ["2.4", "3.7", "4.0", "4.7", "6.6"]),
    "main/Cu/Johnson": (8, ["1.9", "2.2", "4.7", "6", ""]),
    "main/Au/Babar": (9, [""] * 5),
}
FITS = {
    "Au-L1": (2, ["nk", "poles"]),
    "Au-L2": (3, ["nk", "poles", "eps"]),
    "Au-L3": (6, ["nk", "poles"]),
}


def reach(scan: df.Scan, adequate: float) -> list[str]:
    widest = scan.widest(adequate)
    return [f"{widest[label][1]:.2f}" if widest[label] else "none" for label in scan.labels[1:]]


def main(directory: Path = Path("build/paper")) -> None:
    matplotlib.use("agg")
    directory.mkdir(parents=True, exist_ok=True)

    def keep(figure: Any, name: str) -> None:
        save(figure, directory / f"{name}.png")
        matplotlib.pyplot.close(figure)

    results, rows = {}, []
    for name, case in PAPER.items():
        data, printed = paper_data(case), printed_model(case)
        results[name] = ours = df.fit(data, method="paper", **paper_options(case))
        safe = df.fit(data, **paper_options(case))
        gain = printed.gain_bands()
        flaws = [f"gain from {gain[0][0]:.1f} eV"] if gain else []
        flaws += [f"ε∞ = {printed.eps_inf:.3g}"] * (printed.eps_inf <= 0)
        misfits = case["S_printed"], misfit(printed.eps(data.energy), data), ours.S, safe.S
        rows.append([name, *(f"{value:.4g}" for value in misfits), ", ".join(flaws) or "yes"])
    header = "case|printed S|S of the printed parameters|paper's method|passive|printed model safe?"
    common.table(header.split("|"), rows)

    fits = list(results.values())
    for number, columns in enumerate((fits[:4], fits[4:]), 1):
        models, spectra, misfits = zip(*((r.model, r.data, r.S) for r in columns), strict=True)
        table = as_text(models, "latex", data=spectra, S=misfits)
        (directory / f"table_{number}.tex").write_text(table, encoding="utf-8")
    for name, (number, kinds) in FITS.items():
        for kind in kinds:
            keep(results[name].plot(kind), f"figure_{number}_{name}_{kind}")

    rows = []
    for key, (number, claimed) in SCANS.items():
        scan = df.scan(df.load(key), method="paper")
        keep(scan.plot(unit="eV"), f"figure_{number}_{key.replace('/', '_')}")
        if any(claimed):
            rows.append([key, "the paper, S ≤ √2", *claimed])
        rows.append([key, f"ours, S ≤ {scan.adequate_S:.3g}", *reach(scan, scan.adequate_S)])
        if any(claimed):
            rows.append([key, "ours, S ≤ 1.3 √2", *reach(scan, 1.3 * scan.adequate_S)])
    common.table(["data", "suffices up to, eV", "Drude", "L=1", "L=2", "L=3", "L=4"], rows)
    both = df.scan(df.load("main/Au/Johnson"), 1, [2, 3], limits="both", method="paper")
    keep(both.plot(), "figure_5_map")
    print(f"Tables and figures are in {directory}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
