import importlib.util
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given

import drudefit as df
from drudefit.export import as_text
from drudefit.export.fdtdx import SOLVER
from drudefit.export.solver import Grid
from export import support, waves
from export.support import ENERGY, HZ_PER_EV, METAL, assert_same_eps
from export.waves import PIXEL
from tools import missing

GRID = Grid(PIXEL, SOLVER.courant)
MEDIA = {
    "metal": [METAL],
    "leaky": [waves.LEAKY],
    "signed": [support.NEGATIVE],
    "fitted": [waves.fitted_for("fdtdx", "main/Si/Aspnes", 300, 820, max_order=8).model],
    "Debye": [support.RELAXING],
    "tensor": [waves.DIELECTRIC, METAL, support.OVERDAMPED],
}
LOADED = {"inside": waves.loaded(SOLVER, GRID, 1), "outside": waves.loaded(SOLVER, GRID, 1.05)}


def quiet_text(models):
    with warnings.catch_warnings(action="ignore", category=df.DrudefitWarning):
        return as_text(models, "fdtdx")


@pytest.fixture(scope="module")
def runs():
    if not importlib.util.find_spec("fdtdx"):
        missing("fdtdx is not installed")
    line = {"pixel": PIXEL, "shape": (2, 2, 16), "steps": waves.STEPS, "is_noisy": False}
    cube = line | {"shape": (2, 2, 2), "is_noisy": True}
    jobs = {name: line | {"text": quiet_text(models)} for name, models in MEDIA.items()}
    jobs |= {name: cube | {"text": quiet_text([model])} for name, model in LOADED.items()}
    done = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("fdtdx_jobs.py")],
        input=json.dumps(jobs),
        env=os.environ | {"JAX_PLATFORMS": "cpu", "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_a_wave_in_real_fdtdx_sees_our_permittivity_and_the_limit_is_sharp(runs):
    # One test, so that parallel workers do not each start JAX.
    for name, models in MEDIA.items():
        assert runs[name]["time_step"] == pytest.approx(GRID.time_step, rel=1e-6, abs=0)
        before, centre, after = np.array(runs[name]["records"][4:7])
        time = GRID.time_step * np.arange(waves.STEPS)
        waves.assert_wave_sees(models[0], time, centre, before, after)
    assert not waves.grows(runs["inside"]["records"][0])
    assert waves.grows(runs["outside"]["records"][0])


def test_the_header_states_that_limit():
    inside, outside = (waves.stated_cell(model.export("fdtdx")) for model in LOADED.values())
    assert inside >= PIXEL > outside


def documented_eps(text, axis=0):
    def pick(value):
        return value[axis] if isinstance(value, tuple) else value

    w = 2 * np.pi * HZ_PER_EV * ENERGY
    package = SimpleNamespace(
        DrudePole=lambda plasma_frequency, damping: (
            -(pick(plasma_frequency) ** 2) / (w**2 + 1j * damping * w)
        ),
        LorentzPole=lambda resonance_frequency, damping, delta_epsilon: (
            pick(delta_epsilon)
            * resonance_frequency**2
            / (resonance_frequency**2 - w**2 - 1j * damping * w)
        ),
        DispersionModel=lambda poles: sum(poles),
        Material=lambda permittivity, electric_conductivity=0, dispersion=0: (
            pick(permittivity)
            + dispersion
            + 1j * pick(electric_conductivity) / (8.8541878188e-12 * w)
        ),
    )
    return eval(text.partition("\nmedium = ")[2], {"fdtdx": package})


@given(support.models(classical=True))
def test_the_documented_formula_gives_our_permittivity(model):
    assert_same_eps(documented_eps(model.export("fdtdx")), model)


def test_axes_may_have_different_terms():
    models = [support.NEGATIVE, waves.LEAKY, support.RELAXING]
    for axis, model in enumerate(models):
        assert_same_eps(documented_eps(quiet_text(models), axis), model)


@pytest.mark.parametrize(
    ("model", "cause"),
    [(df.Model(2.0, poles=[3 - 0.5j], sigma=[-0.1j]), "has gain"), (support.RELAXING, "float64")],
)
def test_hazards_are_exported_with_a_warning(model, cause):
    with pytest.warns(df.DrudefitWarning, match=cause):
        assert cause in model.export("fdtdx")


@pytest.mark.parametrize("model", [support.COMPLEX, df.Model(-1.0)])
def test_what_fdtdx_cannot_express_is_refused(model):
    with pytest.raises(df.InputError, match='refit with solver="fdtdx"'):
        model.export("fdtdx")
