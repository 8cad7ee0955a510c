import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df
from cases import METAL, formula, load, ringing, sampled

ONE_POINT = {
    "gold": (df.Spectrum.from_nk([633], 0.2, 3.0, "nm"), ["Drude 1"]),
    "laminate": (df.Spectrum.from_eps([10], 4.3 + 0.086j, "GHz"), ["Ohm"]),
    "x-ray": (df.Spectrum.from_eps([100], 0.9822 + 0.0117j), ["Drude 1"]),
    "hard x-ray": (df.Spectrum.from_nk([3e4], 1 - 5.4e-7, 1e-9, "eV"), ["Drude 1"]),
    "nearly clear": (df.Spectrum.from_eps([2], 4 + 1e-7j), ["Ohm"]),
    "very lossy": (df.Spectrum.from_eps([2], 0.9 + 30j), ["Drude 1"]),
    "plasma": (df.Spectrum.from_eps([2], -5), ["Lorentz 1"]),
    "glass": (df.Spectrum.from_nk([0.5], 1.5), []),
}


@pytest.mark.parametrize("lineshape", ["general", "classical"])
@pytest.mark.parametrize(("data", "terms"), ONE_POINT.values(), ids=ONE_POINT)
def test_one_point_gets_the_simplest_exact_model(data, terms, lineshape, recwarn):
    result = df.fit(data, lineshape=lineshape)
    (eps,), (wanted,) = formula(result.model, data.energy), data.eps
    assert eps.real - 1 == pytest.approx(wanted.real - 1, rel=1e-5)
    assert eps.imag == pytest.approx(wanted.imag, rel=1e-4, abs=1e-9 * abs(wanted - 1))
    assert list(result.model.terms(1))[1:] == terms
    assert result.model.gain_bands() == [] and result.model.eps_inf >= 1
    (warning,) = result.warnings
    assert "holds only at and near" in warning and not recwarn
    assert result.export("meep") and result.export("openems")


def test_the_loss_of_one_point_reaches_openems():
    text = df.fit(ONE_POINT["laminate"][0]).export("openems")
    kappa = float(re.search(r"'Kappa', (\S+)\)", text)[1])
    assert kappa == pytest.approx(0.086 * 2 * np.pi * 1e10 * 8.854188e-12, rel=1e-5)


def test_the_stated_band_is_true():
    result = df.fit(ONE_POINT["gold"][0])
    ends = re.search(r"from (\S+) to (\S+) nm", result.warnings[0]).groups()
    off = abs(result.model.eps([float(end) for end in ends], "nm") / result.data.eps - 1)
    np.testing.assert_allclose(off, 0.0095, atol=7e-4)


def test_two_indices_give_a_sellmeier_term():
    result = df.fit(df.Spectrum.from_nk([1.31, 1.55], [3.503, 3.476]))
    np.testing.assert_allclose(result.model.nk([1.31, 1.55], "um"), [3.503, 3.476], rtol=1e-7)
    index = result.model.nk(np.linspace(1, 5, 50), "um")
    assert result.model.order == 2 and index.imag.max() < 1e-9
    assert (np.diff(index.real) < 0).all() and 3.4 < index.real[-1] < index.real[0] < 3.6
    assert "from 1.31 to 1.55 µm" in result.warnings[0]


@given(st.integers(2, 5), st.floats(0.8, 4), st.floats(1.1, 1.6), st.booleans())
def test_a_few_points_of_a_passive_material_are_matched(points, low, ratio, classical):
    truth = df.Model(2, METAL.gamma, METAL.sigma_drude, METAL.poles, 1j * METAL.sigma.imag)
    data = sampled(truth, np.linspace(low, low * ratio, points))
    result = df.fit(data, lineshape="classical" if classical else "general", effort=0.5)
    if result.search.stop != "the points are matched":  # only a wild model would match them
        assert result.S < 0.015 and ringing(truth, data).max() > 0.5
        return
    np.testing.assert_allclose(formula(result.model, data.energy), data.eps, rtol=1e-4)
    assert result.model.gain_bands() == []
    assert ringing(result.model, data).max() < 1 or "rings between" in result.warnings[0]


def test_no_more_poles_than_the_truth_has():
    data = sampled(df.Model(2, poles=[3 - 0.3j], sigma=[2j]), [1.5, 2, 2.4, 2.8, 3.1])
    assert df.fit(data).model.poles == pytest.approx([3 - 0.3j], abs=1e-4)


def test_error_bars_and_limits_still_count():
    vague = df.Spectrum.from_nk([0.5], 1.5, 0.001, dn=0.01, dk=0.01)
    assert df.fit(vague).model.order == 0
    three = load("main/Au/Babar").between(500, 560, "nm")
    assert len(three) <= 6 and df.fit(three, max_order=2).model.order <= 2
    assert df.fit(three, target=0.3).model.order < df.fit(three).model.order
    assert df.fit(ONE_POINT["gold"][0], eps_inf=5).S < 1e-7


def test_a_point_with_gain_cannot_be_matched():
    result = df.fit(df.Spectrum.from_eps([2], 4 - 1j))
    assert result.model.order == 0 and "the data have gain" in " ".join(result.warnings)


def test_the_dispersion_of_air_is_kept():
    index = np.array([1.000283, 1.000277, 1.000274])
    model = df.fit(df.Spectrum.from_nk([400, 633, 1000], index, unit="nm")).model
    np.testing.assert_allclose(model.nk([400, 633, 1000], "nm").real - 1, index - 1, rtol=2e-3)


def test_an_exact_match_is_not_bought_with_a_wild_loss():
    model = df.fit(df.Spectrum.from_eps(np.linspace(1, 10, 6), 4.3 + 0.086j, "GHz")).model
    eps = model.eps(np.linspace(1, 10, 500), "GHz")
    assert 0.04 < eps.imag.min() < eps.imag.max() < 0.18 and abs(eps.real - 4.3).max() < 0.1


def test_points_that_need_a_line_of_their_own_hold_nowhere_else():
    silicon = df.Spectrum.from_nk([532, 633, 1064], [4.15, 3.88, 3.55], [0.044, 0.019, 8e-5], "nm")
    assert "at those points alone" in df.fit(silicon, solver="openems").warnings[-1]
    assert "holds from 532 to 1064 nm" in df.fit(silicon).warnings[-1]


def test_a_metal_is_not_sent_to_a_law_for_laminates():
    metal = df.fit(df.Spectrum.from_nk([633], 0.2, 3.0, unit="nm"), solver="meep")
    assert "rests on one point" in metal.warnings[-1] and "djordjevic" not in metal.warnings[-1]
