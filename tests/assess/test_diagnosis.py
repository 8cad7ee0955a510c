import numpy as np
import pytest

import drudefit as df
from cases import load, sampled

GOLD = load("main/Au/Johnson")


def said(result):
    return " | ".join(result.warnings)


@pytest.mark.parametrize("options", [{}, {"lorentz": 1}, {"max_order": 8}])
def test_dispersion_without_loss(options):
    data = df.Spectrum.from_nk([275, 260, 255], [2.72, 2.68, 2.53], [0, 0, 0], unit="nm")
    result = df.fit(data, **options)
    assert result.model.gain_bands() == [] and result.model.eps_inf >= 1
    assert "no loss" in said(result)


def test_data_with_gain():
    result = df.fit(df.Spectrum.from_eps(GOLD.energy, GOLD.eps.conj()))
    assert result.model.gain_bands() == [] and "the data have gain" in said(result)


def test_scatter_and_too_few_poles_are_told_apart():
    noisy = sampled(df.Model(3, poles=[3 - 1j], sigma=[9j]), np.linspace(1, 5, 200), 0.1)
    assert "scatter" in said(df.fit(noisy))
    assert "more structure" in said(df.fit(load("main/Si/Aspnes"), lorentz=1))


def test_no_pole_hides_between_the_samples():
    silver = load("main/Ag/Johnson")
    result = df.fit(silver, 1, 4)
    inside = [p for p in result.model.poles if silver.energy[0] < p.real < silver.energy[-1]]
    assert min(-2 * pole.imag for pole in inside) >= 0.12 and not result.warnings
    free = df.fit(silver, 1, 4, penalty=df.Penalty(0, 0, 0, 0))
    assert "narrower" in said(free) and free.S < result.S


def test_a_narrow_pole_that_the_data_demand_is_named():
    result = df.fit(
        sampled(df.Model(3, poles=[2.01 - 0.005j], sigma=[0.05j]), np.linspace(1, 3, 41))
    )
    assert result.S < 1e-9 and "pole at 2.01 eV is narrower" in said(result)


@pytest.mark.parametrize("width", [1e-3, 1e-9, 1e-15])
def test_a_pole_on_a_sample_is_no_error(width):
    data = sampled(df.Model(3, poles=[2 - 0.05j], sigma=[0.05j]), np.linspace(1, 3, 41))
    start = df.Model(poles=[data.energy[20] - 1j * width], sigma=[1j])
    objective = df.Objective(data, lorentz=1, passive=True)
    assert np.isfinite(objective(objective.pack([], start.poles), np.empty(2)))
    assert df.fit(data, start=start).model.gain_bands() == []


def test_more_parameters_than_values():
    with pytest.warns(df.DrudefitWarning, match=r"more parameters \(15\) than the data have"):
        result = df.fit(GOLD.between(2, 2.5), 1, 3)
    assert result.S_expected == 0 and "more parameters" in said(result)


def test_an_unsafe_model_is_called_so():
    result = df.fit(GOLD, 1, 3, method="paper")
    assert "has gain from" in said(result) and "not positive" in said(result)
    orders = df.fit(GOLD, max_order=8, passive=False).by_order.values()
    assert all("has gain" in said(each) for each in orders if each.model.gain_bands())


def test_too_few_lossless_poles_invent_no_absorption():
    result = df.fit(load("main/SiO2/Malitson"), lorentz=1)
    assert "allow more" in said(result) and result.model.nk(result.data.energy).imag.max() < 1e-10
