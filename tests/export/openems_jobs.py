"""Runs an exported medium through openEMS's Python interface, under the system's Python.

It reads a job as JSON, and leaves the probes' files in the working directory.
"""

import json
import os
import sys

from CSXCAD import ContinuousStructure
from openEMS import openEMS


def run(text, pixel, steps, lines, filled, source, probes, walls, time_step=None, f_max=1.2e15):
    names = {}
    exec(text, names)
    FDTD, CSX = openEMS(NrTS=steps, EndCriteria=0, OverSampling=20), ContinuousStructure()
    FDTD.SetCSX(CSX)
    FDTD.SetGaussExcite(f_max / 2, f_max / 2)
    FDTD.SetBoundaryCond(walls)
    if time_step:
        FDTD.SetTimeStep(time_step)
    CSX.GetGrid().SetDeltaUnit(pixel)
    for axis, positions in zip("xyz", lines, strict=True):
        CSX.GetGrid().AddLine(axis, positions)
    names["add_medium"](CSX).AddBox(*filled)
    CSX.AddExcitation("source", 0, [1, 0, 0]).AddBox(*source)
    for number, ends in enumerate(probes):
        CSX.AddProbe(f"v{number}", 0).AddBox(*ends)
    names["finish_medium"](CSX)
    FDTD.Run(os.getcwd(), numThreads=1)


if __name__ == "__main__":
    run(**json.load(sys.stdin))
