"""The documented update equations, with the coefficients of `Model.stepping`."""

import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df
from cases import formula
from export.support import COMPLEX, CONDUCTOR, GLASS, METAL, OVERDAMPED, RELAXING, models

HBAR = 6.582119569509067e-16  # eV s
KINDS = {
    "metal": METAL,
    "lossless": GLASS,
    "overdamped": OVERDAMPED,
    "Ohm": CONDUCTOR,
    "Debye": RELAXING,
    "complex weight": COMPLEX,
    "nearly undamped Drude": df.Model.from_oscillators(drude=(9, 1e-9)),
    "fast Debye": df.Model.from_oscillators(debye=(3, 2.0**30)),
    "critical": df.Model.from_oscillators(lorentz=(3, 1.5, 3)),
}
pytestmark = pytest.mark.filterwarnings("ignore:the model has gain")


def advance(medium, field, change, state):
    new = field + (change - medium.conductance * field - state.real.sum(-1)) / medium.permittivity
    state += np.multiply.outer(field + new, medium.drive) - medium.decay * state
    return new


def stepped_eps(medium, phase):
    """D/E for a wave that turns by `phase` a step, from the update equations in full precision."""
    z = mpmath.expj(-phase)
    current = mpmath.mpf(medium.conductance)
    for decay, drive in zip(medium.decay.tolist(), medium.drive.tolist(), strict=True):
        for a, b in ((decay, drive), (decay.conjugate(), drive.conjugate())):
            current += b * (1 + z) / (z - 1 + a) / 2
    return medium.permittivity + current / (z - 1)


def error_at(model, energy, steps_per_period):
    with mpmath.workdps(50):
        phase = 2 * mpmath.pi / steps_per_period
        dt = phase / energy
        exact = formula(model, 2 / dt * mpmath.tan(phase / 2))
        return float(abs(stepped_eps(model.stepping(float(dt) * HBAR), phase) / exact - 1))


@pytest.mark.parametrize("steps_per_period", [2.1, 10, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("model", KINDS.values(), ids=KINDS)
def test_a_wave_sees_eps_at_the_warped_frequency(model, steps_per_period):
    # Each step rounds the field, and the roundings of a period add up.
    assert error_at(model, 2, steps_per_period) < 1e-10 + 1e-16 * steps_per_period


@given(models(), st.floats(3, 6))
def test_so_it_does_in_any_model(model, digits):
    assert error_at(model, 1.7, 10**digits) < 1e-10


def test_a_debye_medium_relaxes_as_the_textbook_says_at_second_order():
    """After a step in D, E falls from D/ε∞ to D/εs with the time constant τ·ε∞/εs."""
    model, errors = df.Model.from_oscillators(2, debye_tau=(6, 8e-12)), []
    for steps in (50, 100):
        medium, field, state = model.stepping(2e-12 / steps), 1 / 2, np.zeros(1, complex)
        for _ in range(steps):
            field = advance(medium, field, 0, state)
        errors.append(field - (1 / 8 + (1 / 2 - 1 / 8) / np.e))
    assert abs(errors[0]) < 1e-5 and errors[0] / errors[1] == pytest.approx(4, rel=1e-3)


def assert_never_gives_back_more_than_it_took(model, time_step):
    medium, rng = model.stepping(time_step), np.random.default_rng(0)
    field, state = np.zeros(8), np.zeros((8, len(medium.decay)), complex)
    work, turnover = np.zeros(8), np.zeros(8)
    for step in range(300):
        # Push at random, then draw out what can be drawn.
        change = rng.normal(size=8) if step < 30 else -field * np.geomspace(0.01, 1, 8) / 2
        new = advance(medium, field, change, state)
        work += change * (field + new) / 2
        turnover += abs(change * new)
        field = new
        assert (work >= model.eps_inf * field**2 / 2 - 1e-12 * turnover).all()


@given(models(classical=True), st.floats(-21, -9))
def test_a_passive_model_is_passive_at_any_step(model, exponent):
    assert_never_gives_back_more_than_it_took(model, 10**exponent)


@pytest.mark.parametrize("time_step", [1e-18, 1e-16, 1e-14, 1e-10])
def test_terms_with_gain_in_a_passive_sum(time_step):
    fitted = df.fit(df.load("main/Au/Johnson"), drude=1, lorentz=3).model
    signed = df.Model.from_oscillators(lorentz=[(3, 2, 1), (-0.2, 2, 0.8), (-0.01, 1, 3)])
    for model in (fitted, signed):
        assert model.gain_bands() == []
        assert_never_gives_back_more_than_it_took(model, time_step)


def test_gain_is_kept_with_a_warning():
    with pytest.warns(df.DrudefitWarning, match="has gain") as caught:
        amplifier = df.Model.from_oscillators(lorentz=(-0.1, 2, 0.5))
        amplifier.stepping(1e-16)
    assert caught[0].filename == __file__
    with pytest.raises(AssertionError):
        assert_never_gives_back_more_than_it_took(amplifier, 1e-16)


def test_coefficients_are_a_value():
    medium = METAL.stepping(1e-17)
    assert pickle.loads(pickle.dumps(medium)) == medium != METAL.stepping(2e-17)
    assert medium.decay[0].imag == medium.drive[0].imag == 0 and "decay=[" in repr(medium)


@pytest.mark.parametrize(
    ("model", "time_step", "message"),
    [
        (METAL, 0, "seconds, must be above zero"),
        (METAL, "1 fs", "finite real number"),
        (METAL, 1e300, "overflow"),
        (df.Model(-1), 1e-17, "eps_inf is above zero"),
        (df.Model(sigma_ohm=-1), 1e-14, "shorten the step"),
    ],
)
def test_refusals(model, time_step, message):
    with pytest.raises(df.InputError, match=message):
        model.stepping(time_step)
