import os
import subprocess
import sys

import nlopt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df
from cases import METAL, PAPER, load, misfit, printed_model, sampled
from drudefit.core.native import AVAILABLE

GOLD = load("main/Au/Johnson")
OFF = df.Penalty(0, 0, 0, 0)
CASES = {
    "default": {"drude": 1, "lorentz": 3},
    "paper": {"drude": 2, "lorentz": 2, "penalty": df.Penalty()},
    "no penalty": {"lorentz": 4, "penalty": OFF},
    "fixed eps_inf": {"drude": 1, "lorentz": 3, "eps_inf": 1.0},
    "Drude only": {"drude": 1},
    "Ohm and Debye": {"debye": 1, "lorentz": 2, "ohm": True},
    "classical": {"drude": 1, "lorentz": 3, "lineshape": "classical", "passive": True},
    "termwise": {"drude": 1, "lorentz": 3, "lineshape": "termwise", "passive": True},
    "signed": {"drude": 1, "lorentz": 3, "lineshape": "signed"},
}


def point(objective, options, seed):
    """Well-separated poles, some narrower than the spacing and one beyond the data."""
    rng = np.random.default_rng(seed)
    centres = np.array([2.0, 8.0, 4.0, 1.0])[: options.get("lorentz", 0)] * rng.uniform(0.9, 1.1)
    poles = centres - 1j * rng.uniform(0.03, 0.5, len(centres))
    gamma = np.array([0.07, 1.5])[: options.get("drude", 0)] * rng.uniform(0.8, 1.2)
    return objective.pack(gamma, poles, [3.0] * options.get("debye", 0))


def evaluate(objective, x):
    gradient = np.empty(len(x))
    return objective(x, gradient), gradient


def differences(objective, x, step):
    return [(objective(x + h) - objective(x - h)) / (2 * step) for h in step * np.eye(len(x))]


def assert_twins_agree(data, options, seed):
    core, twin = df.Objective(data, **options), df.reference.Objective(data, **options)
    x = point(core, options, seed)
    (value, gradient), (expected, slopes) = evaluate(core, x), evaluate(twin, x)
    assert value == pytest.approx(expected, abs=1e-9)
    np.testing.assert_allclose(gradient, slopes, rtol=0, atol=1e-9 * abs(slopes).max())
    np.testing.assert_allclose(core.model(x).eps(data.energy), twin.model(x).eps(data.energy), 1e-8)


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
@pytest.mark.parametrize("points", [49, 500, 20_000])
def test_core_agrees_with_numpy(options, points):
    data = GOLD if points == 49 else sampled(METAL, np.geomspace(0.6, 6.6, points), 0.02)
    for seed in range(3):
        assert_twins_agree(data, options, seed)


@given(st.integers(20, 400))
def test_every_number_of_points_fills_its_last_block(points):
    assert_twins_agree(
        sampled(METAL, np.linspace(0.6, 6.6, points), 0.02), CASES["default"], points
    )


@pytest.mark.parametrize("kind", [df.Objective, df.reference.Objective])
@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_gradient_agrees_with_finite_differences(kind, options):
    objective = kind(GOLD, **options)
    for seed in range(4):
        x = point(objective, options, seed)
        expected = differences(objective, x, 1e-6)
        np.testing.assert_allclose(evaluate(objective, x)[1], expected, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_passive_objective(seed):
    options = CASES["no penalty" if seed % 2 else "default"] | {"passive": True}
    core, twin = df.Objective(GOLD, **options), df.reference.Objective(GOLD, **options)
    free = df.Objective(GOLD, **options | {"passive": False})
    value, gradient = evaluate(core, x := point(core, options, seed))
    assert value > free(x) + 1e-6, "the constraint should bind"
    assert value == pytest.approx(twin(x), abs=1e-6)
    np.testing.assert_allclose(
        gradient, differences(core, x, 1e-5), atol=2e-4 * abs(gradient).max()
    )
    assert core.model(x).gain_bands() == [] and core.model(x).eps_inf >= 1


def test_value_is_log_of_E_times_the_papers_zeta():
    printed = printed_model(PAPER["Au-L3"])
    objective = df.Objective(GOLD, 1, 3, penalty=df.Penalty(0.2, 0.5, 0.2, 0.04))
    x = objective.pack(printed.gamma, printed.poles)
    delta, poles, zeta = np.diff(GOLD.energy).max(), [-1j * printed.gamma[0], *printed.poles], 1
    for index, pole in enumerate(poles):
        if pole.real:
            zeta *= (1 + (0.2 * delta / pole.real) ** 2) * (1 + (0.5 * delta / pole.imag) ** 2)
        for other in poles[index + 1 :]:
            zeta *= 1 + (0.2 * delta / abs(pole - other)) ** 2
        zeta *= 1 + (0.04 * max(abs(pole) / GOLD.energy[-1] - 1, 0)) ** 2
    error = 2 * len(GOLD) * misfit(objective.model(x).eps(GOLD.energy), GOLD) ** 2
    assert objective(x) == pytest.approx(np.log(error * zeta), abs=1e-10)


def test_ohms_law_alone_is_a_weighted_mean():
    model = df.Objective(GOLD, ohm=True).model([])
    assert model.eps_inf == pytest.approx(np.average(GOLD.eps.real, weights=GOLD.error_real**-2))
    weights = (GOLD.energy * GOLD.error_imag) ** -2
    assert model.sigma_ohm == pytest.approx(
        np.average(GOLD.eps.imag * GOLD.energy, weights=weights)
    )


@pytest.mark.parametrize("points", [49, 3000])
def test_poles_that_coincide_fit_like_one(points):
    data = sampled(METAL, np.linspace(0.6, 6.6, points), 0.02)
    two, one = (df.Objective(data, 1, pairs, penalty=OFF) for pairs in (2, 1))
    value, gradient = evaluate(two, two.pack(0.08, [3 - 0.5j] * 2))
    assert value == pytest.approx(one(one.pack(0.08, 3 - 0.5j)), abs=1e-6)
    assert np.isfinite(gradient).all()


def test_poles_decades_apart_on_data_spanning_decades():
    water = load("main/H2O/Segelstein")
    options = {"lorentz": 3, "debye": 1, "lineshape": "classical", "penalty": OFF}
    core, twin = df.Objective(water, **options), df.reference.Objective(water, **options)
    for seed in range(10):
        centres = 10 ** np.random.default_rng(seed).uniform(-7, 1.5, 3)
        x = core.pack([], centres * (1 - 0.1j), 0.7)
        assert core(x) == pytest.approx(twin(x), abs=1e-9)


@given(st.lists(st.floats(-1e3, 1e3), min_size=5, max_size=5), st.booleans())
def test_no_position_crashes_or_gives_nan(x, passive):
    value, gradient = evaluate(df.Objective(GOLD, 1, 2, passive=passive), np.array(x))
    assert not np.isnan(value) and np.isfinite(gradient).all()


def test_nlopt_takes_it_directly():
    objective = df.Objective(sampled(METAL, np.linspace(0.6, 6.6, 60), 0.01), 1, 2, passive=True)
    optimiser = nlopt.opt(nlopt.LD_LBFGS, 5)
    optimiser.set_min_objective(objective)
    optimiser.set_lower_bounds(objective.bounds[0])
    optimiser.set_upper_bounds(objective.bounds[1])
    optimiser.set_ftol_abs(1e-8)
    x = optimiser.optimize(objective.pack([0.1], [2.5 - 0.4j, 4.5 - 0.9j]))
    np.testing.assert_allclose(objective.model(x).poles, METAL.poles, rtol=0.02)


@pytest.mark.parametrize(
    ("x", "grad"),
    [
        (np.zeros(6), None),
        (np.zeros((7, 1)), None),
        (np.full(7, np.nan), None),
        ("poles", None),
        (np.zeros(7), np.zeros(6)),
        (np.zeros(7), np.zeros(7, np.float32)),
        (np.zeros(7), np.zeros(14)[::2]),
        (np.zeros(7), np.broadcast_to(0.0, 7)),
        (np.zeros(7), [0.0] * 7),
    ],
)
def test_wrong_arrays_are_refused(x, grad):
    with pytest.raises(ValueError, match="must be"):
        df.Objective(GOLD, 1, 3)(x, grad)


def test_other_misuse_is_refused():
    with pytest.raises(df.InputError, match="takes 1 gamma, 3 poles"):
        df.Objective(GOLD, 1, 3).pack([0.1], [1 - 1j])
    with pytest.raises(df.InputError, match="negative imaginary"):
        df.Objective(GOLD, 0, 1).pack([], [1 + 1j])
    with pytest.raises(df.InputError, match="0 or more"):
        df.Objective(GOLD, -1)
    with pytest.raises(ValueError, match="never initialised"):
        df.Objective.__new__(df.Objective)(np.zeros(1), None)


def with_instruction_set(name, code):
    environment = os.environ | {"DRUDEFIT_SIMD": name, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", f"import drudefit as df; {code}"]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", AVAILABLE)
def test_each_instruction_set(name):
    code = (
        "from core import test_objective as t; from drudefit.core.native import compiled\n"
        "for options in t.CASES.values():\n"
        "    for points in 49, 500: t.test_core_agrees_with_numpy(options, points)\n"
        "t.test_passive_objective(0); t.test_poles_that_coincide_fit_like_one(49)\n"
        "print(df.instruction_set(), compiled.vector_width(), df.fit(t.GOLD, 1, 3).S)"
    )
    done = with_instruction_set(name, code)
    assert done.returncode == 0, done.stderr
    chosen, width, found = done.stdout.split()
    assert (chosen, int(width)) == (name, {"avx512": 8, "avx2": 4}.get(name, 2))
    assert float(found) == pytest.approx(df.fit(GOLD, 1, 3).S, rel=1e-5)


def test_an_unknown_instruction_set_is_refused():
    assert "choose from" in with_instruction_set("mmx", "df.instruction_set()").stderr
