"""Does a fit for Meep stay stable, in real Meep, in a closed box with a curved surface?"""

from __future__ import annotations

import common

import numpy as np

import drudefit as df
from drudefit.export.solvers import grid_of, solver_named
from export import real_meep

STEPS = 40_000
# Each key, with its range in nm.
MATERIALS = """
main/Au/McPeak 500 1000; main/Au/Johnson 300 1500; main/Ag/McPeak 350 1000;
main/Cu/McPeak 400 1200;
main/Al/McPeak 300 1000; main/Ti/Johnson 400 1200; main/Ni/Johnson 400 1200; main/W/Weaver 400 2000;
main/Au/Olmon-ev 2000 20000; main/TiN/Pfluger 400 2000; other/In2O3-SnO2/Konig 300 1000;
main/Si/Green-2008 300 1000; main/Si/Aspnes 250 800; main/GaAs/Aspnes 300 820;
main/Ge/Aspnes 300 820;
main/InP/Aspnes 300 820; main/CdS/Ninomiya-e 300 900; main/MoS2/Beal 400 900;
main/MoTe2/Munkhbat-o 500 1600; other/CH3NH3PbI3/Phillips 400 1000; main/TiO2/Sarkar 300 1000;
main/TiO2/Jolivet-anatase 300 800; main/VO2/Beaini-25C 500 5000; main/Si3N4/Luke 1200 1700;
main/SiO2/Malitson 300 2000; main/SiO2/Popova 7000 25000; main/Al2O3/Querry-o 8000 30000;
main/H2O/Hale 1000 10000; organic/toluene/Myers 6000 7500; main/C/Arakawa 300 2000
"""
GRIDS = {"half the default": 0.5, "the default": 1, "three times the default": 3}


def main() -> None:
    spectra = []
    for entry in MATERIALS.split(";"):
        key, low, high = entry.split()
        spectra.append(df.load(key).between(float(low), float(high), "nm"))

    def row(name: str) -> list[object]:
        cases, errors, signed = [], [], 0
        for data in spectra:
            usual = grid_of(solver_named("meep"), df.fit(data, 0, 0).options, [data])
            resolution = GRIDS[name] * 1e-6 / usual.cell_size
            result = df.fit(data, solver="meep", resolution=resolution)
            cases.append({"text": result.export("meep"), "resolution": resolution, "steps": STEPS})
            errors.append(abs(result.model.eps(data.energy) / data.eps - 1).mean())
            signed += "sigma=-" in cases[-1]["text"]
        growth = np.array([real_meep.run("closed_box", [case])[0] for case in cases])
        grown = np.sum(~(growth < 1.5))
        return [name, len(cases), signed, f"{np.median(errors):.2%}", f"{growth.max():.2f}", grown]

    header = (
        "grid|materials|with a negative strength|median error of ε|largest late / early field|grow"
    )
    common.table(header.split("|"), map(row, GRIDS))


if __name__ == "__main__":
    main()
