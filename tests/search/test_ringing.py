import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df
from cases import load, misfit, ringing, sampled, thinned
from drudefit.core.ringing import bulges_of

ENERGY = np.linspace(1, 3, 21)
RANG = ["main/Ir/Roberts", "main/GaAs/Aspnes", "main/C/Arakawa", "main/PtSe2/Tharrault-2L"]


def line(centre, width, strength=1):
    return strength / (centre**2 - ENERGY**2 - 1j * width * ENERGY)


def says_between(result):
    return any("between" in warning for warning in result.warnings)


@given(st.integers(0, 10**6), st.integers(2, 90))
def test_the_core_follows_the_definition(seed, points):
    rng = np.random.default_rng(seed)
    poles = rng.uniform(1, 5, 4) - 1j * 10 ** rng.uniform(-3, 0, 4)
    model = df.Model(2, [0.1], [20], poles, -poles.imag * (rng.normal(size=(4, 2)) @ [1, 1j]))
    data = sampled(model, np.sort(rng.uniform(0.8, 5.5, points)), 0.001, seed)
    expected = ringing(model, data)
    found = {bulge.interval: bulge.ratio for bulge in bulges_of(model, data, 0.5)}
    assert all(
        found[interval] > 0.98 * expected[interval] for interval in np.flatnonzero(expected > 0.52)
    )
    assert all(ratio < 1.1 * expected[interval] for interval, ratio in found.items())


@pytest.mark.parametrize("options", [{}, {"max_order": 20}, {"lorentz": 9}], ids=str)
@pytest.mark.parametrize("lineshape", ["general", "classical"])
@pytest.mark.parametrize("key", RANG)
def test_tables_that_invite_ringing(key, lineshape, options):
    result = df.fit(load(key), lineshape=lineshape, **options)
    assert ringing(result.model, result.data).max() < 1 and not says_between(result)


def test_the_values_between_the_samples():
    assert df.fit(load("main/Ir/Roberts")).model.nk(4.49).real == pytest.approx(1.4, abs=0.3)
    arsenide = df.fit(load("main/GaAs/Aspnes"))
    assert arsenide.model.eps(800, "nm") == pytest.approx(13.56 + 0.63j, abs=0.2)
    assert arsenide.S < 0.003


@pytest.mark.parametrize("key", ["organic/ethanol/Sani", "main/NaCl/Querry", "main/SiO2/Franta"])
def test_coarse_tables_never_ring_in_silence(key):
    result = df.fit(thinned(load(key), 30))
    for each in result.by_order.values():
        assert says_between(each) or ringing(each.model, each.data).max() < 1


@pytest.mark.parametrize("lineshape", ["general", "classical"])
@pytest.mark.parametrize(("centre", "width"), [(2, 1e-3), (2, 1e-5), (2.03, 1e-3), (1.1, 0.004)])
def test_a_true_narrow_line_is_found(centre, width, lineshape):
    result = df.fit(df.Spectrum.from_eps(ENERGY, 2 + line(centre, width)), lineshape=lineshape)
    assert result.S < 1e-9 and result.model.order == 2 and not result.outliers
    assert result.model.poles[0] == pytest.approx(centre - 0.5j * width, abs=1e-5)


def test_a_narrow_line_beside_a_broad_one():
    result = df.fit(df.Spectrum.from_eps(ENERGY, 2 + line(2, 1e-3) + line(2.6, 1, 8)))
    assert result.S < 1e-9 and result.model.order == 4


def test_ringing_that_the_data_demand_is_named_with_its_interval():
    truth = df.Model(2, poles=[2.03 - 0.002j], sigma=[0.25j])
    result = df.fit(sampled(truth, ENERGY, noise=0.002))
    assert "rings between 2 and 2.1 eV" in " ".join(result.warnings)
    dense = sampled(truth, np.linspace(1, 3, 2000))
    assert misfit(result.model.eps(dense.energy), dense) < 0.03


def test_a_short_table_is_not_fitted_closely_at_the_price_of_wiggles():
    # k is 1.54, 1.60, 1.63 and 1.47 at 0.6, 0.7, 0.8 and 1 eV. Six pairs can swing through them.
    data = load("main/C/Arakawa")
    energy = np.linspace(0.6, 1, 81)
    k = df.fit(data).model.nk(energy).imag
    assert k == pytest.approx(np.interp(energy, data.energy, data.nk.imag), abs=0.2)
    assert np.count_nonzero(np.diff(np.sign(np.diff(k)))) <= 2  # turning points
