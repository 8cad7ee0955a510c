import importlib.util
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drudefit as df
from drudefit.cli import main
from drudefit.export import as_text
from drudefit.export.gprmax import SOLVER
from drudefit.export.solver import Grid
from export import support, waves
from export.support import ENERGY, HZ_PER_EV, METAL, assert_same_eps
from export.waves import PIXEL
from tools import missing

GRID = Grid(PIXEL, SOLVER.courant)
# One pair is passive by itself, and the conductivity makes up for the other's gain.
SKEWED = df.Model(2.0, poles=[2.8 - 0.35j, 4 - 1j], sigma=[0.1 + 1.3j, -0.2 + 1j], sigma_ohm=0.8)
STENCIL = [(6, 6, 5), (5, 6, 5), (7, 6, 5), (6, 5, 5), (6, 7, 5), (6, 6, 4), (6, 6, 6)]


@pytest.fixture(scope="module")
def installed():
    if not importlib.util.find_spec("gprMax"):
        missing("gprMax is not installed")


def run(text, directory, *flags):
    """Fills a closed metal box with the medium, by the commands that the text itself gives."""

    def at(*cells):
        return " ".join(f"{PIXEL * cell:g}" for cell in cells)

    document = json.loads(text)
    commands = [
        f"#domain: {at(10, 10, 10)}",
        f"#dx_dy_dz: {at(1, 1, 1)}",
        f"#time_window: {waves.STEPS}",
        "#pml_cells: 0",
        "#omp_threads: 1",
        *(note for note in document["database"]["notes"] if note.startswith("#")),
        f"#box: {at(0, 0, 0, 10, 10, 10)} {' '.join(document['materials'])}",
        "#waveform: gaussiandotnorm 1e-9 6e14 pulse",
        f"#hertzian_dipole: z {at(3, 3, 4)} pulse",
        *(f"#rx: {at(*place)}" for place in STENCIL),
    ]
    (directory / "medium.json").write_text(text)
    (directory / "box.in").write_text("\n".join(commands) + "\n")
    return subprocess.run(
        [sys.executable, "-m", "gprMax", "box.in", "--hide-progress-bars", *flags],
        cwd=directory,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )


def records(text, directory, *flags):
    import h5py

    done = run(text, directory, *flags)
    assert done.returncode == 0, done.stdout + done.stderr
    with h5py.File(directory / "box.h5") as file:
        fields = [file[f"rxs/rx{n}/Ez"][:] for n in range(1, 8)]
        assert file.attrs["dt"] == pytest.approx(GRID.time_step, rel=1e-6, abs=0)
    return GRID.time_step * np.arange(len(fields[0])), *fields


@pytest.mark.parametrize(
    "model",
    [METAL, waves.DIELECTRIC, support.RELAXING, SKEWED],
    ids=["metal", "dielectric", "Debye", "complex weights and Ohm"],
)
def test_a_wave_in_real_gprmax_sees_our_permittivity(installed, model, tmp_path):
    waves.assert_wave_sees(model, *records(model.export("gprmax"), tmp_path))


@pytest.mark.parametrize("key", ["main/Au/McPeak", "main/Si/Aspnes"])
def test_a_fit_for_gprmax_runs_with_its_complex_weights(installed, key, tmp_path):
    result = waves.fitted_for("gprmax", key, 300, 820, max_order=8)
    assert result.model.sigma.real.any()
    waves.assert_wave_sees(result.model, *records(result.export("gprmax"), tmp_path))


def test_a_lone_drude_term_of_little_loss_runs_in_the_precision_advised(installed, tmp_path):
    model = df.Model(3.0, [1e-3], [78e3])
    text = model.export("gprmax")
    cell, *flags = re.search(r"below (\S+) m, .* run with (\S+) (\S+)", text).groups()
    assert float(cell) > PIXEL
    waves.assert_wave_sees(model, *records(text, tmp_path, *flags))


def test_real_gprmax_runs_just_inside_the_limit_and_not_outside(installed, tmp_path):
    inside, outside = (waves.loaded(SOLVER, GRID, share) for share in (1, 1.1))
    assert SOLVER.is_stable(inside, GRID) and not SOLVER.is_stable(outside, GRID)
    text = inside.export("gprmax")
    assert waves.stated_cell(text) >= PIXEL > waves.stated_cell(outside.export("gprmax"))
    assert not waves.grows(records(text, tmp_path)[1])
    refused = run(outside.export("gprmax"), tmp_path)
    assert "Dispersive timestep check failed" in refused.stdout + refused.stderr


def poles_of(material):
    if material["model"] == "debye":
        values = (pole.values() for pole in material["poles"])
        return [(delta / time, -1 / time) for delta, time in values]
    return [(complex(*p["w_per_s"]), complex(*p["q_per_s"])) for p in material.get("poles", [])]


@settings(deadline=None, max_examples=300)
@given(support.models(), st.floats(0, 200), st.floats(-10, -7.5))
def test_our_test_of_stability_is_gprmaxs(installed, model, extra, exponent):
    from gprMax.dispersive_stability import check_dispersive_timestep

    model = df.Model(**vars(model) | {"sigma_ohm": model.sigma_ohm + extra, "eps_inf": 3.0})
    try:
        material = json.loads(model.export("gprmax"))["materials"]["medium"]
    except df.InputError:
        return
    grid = Grid(10**exponent, SOLVER.courant)
    if max(abs(model.poles), default=0) < grid.nyquist:
        theirs = check_dispersive_timestep(
            *material["base"].values(), poles_of(material), grid.time_step, grid.time_step**-2
        )
        assert SOLVER.is_stable(model, grid) == theirs.passed


@given(st.floats(1e-3, 1), st.floats(0, 0.999), st.floats(1.001, 12), st.floats(0.01, 1))
def test_an_oscillator_within_the_bounds_is_stable_on_finer_grids(size, loss, eps_inf, finer):
    pole = size * SOLVER.highest_pole * GRID.nyquist * complex((1 - loss**2) ** 0.5, -loss)
    alpha, beta = SOLVER.headroom(GRID.courant)
    strength = (alpha * eps_inf + beta) * (GRID.nyquist**2 - abs(pole) ** 2)
    model = df.Model(eps_inf, poles=[pole], sigma=[0.5j * strength / pole.real])
    assert SOLVER.is_stable(model, Grid(finer * PIXEL, GRID.courant))


def test_each_axis_has_a_material_with_our_permittivity():
    models = [support.GLASS, SKEWED, support.CONDUCTOR]
    materials = json.loads(as_text(models, "gprmax", name="crystal"))["materials"]
    assert list(materials) == ["crystal_xx", "crystal_yy", "crystal_zz"]
    s = -2j * np.pi * HZ_PER_EV * ENERGY
    for model, material in zip(models, materials.values(), strict=True):
        eps_inf, conductivity = material["base"].values()
        pairs = [(w / (s - q), w.conjugate() / (s - q.conjugate())) for w, q in poles_of(material)]
        eps = eps_inf + conductivity / (8.8541878188e-12 * s) + sum(map(sum, pairs)) / 2
        assert_same_eps(eps, model)


def test_the_fitted_range_is_passed_on():
    data = df.Spectrum.from_nk([400, 800], 1.5, unit="nm")
    material = json.loads(as_text([METAL], "gprmax", data=data))["materials"]["medium"]
    expected = waves.LIGHT_SPEED / np.array([800e-9, 400e-9])
    np.testing.assert_allclose(material["metadata"]["fitted_range_hz"], expected)


@pytest.mark.parametrize(
    "model",
    [support.COMPLEX, support.NEGATIVE, support.OVERDAMPED, df.Model(0.9), df.Model(sigma_ohm=-1)],
)
def test_what_gprmax_would_not_start_is_refused(model):
    with pytest.raises(df.InputError, match='refit with solver="gprmax"'):
        model.export("gprmax")
    assert not SOLVER.is_stable(model, GRID)


def test_the_command_names_the_database_for_its_file_and_replaces_only_its_own(tmp_path):
    saved, target = tmp_path / "fit.json", tmp_path / "gold.json"
    support.fitted("main/Au/Johnson", 0.6, 1.5, drude=1, lorentz=0).save(saved)
    command = ["export", str(saved), "gprmax", "-o", str(target)]
    assert main(command) == main(command) == 0
    assert json.loads(target.read_text())["database"]["id"] == "gold"
    assert main(["fit", "main/Au/Johnson", "--export", "gprmax", "-o", str(target)]) == 0
    assert json.loads(target.read_text())["database"]["id"] == "gold"
    target.write_text(target.read_text().replace("written by drudefit", "of mine"))
    assert main(command) != 0
