import pickle

import numpy as np
import pytest

import drudefit as df
from cases import load, misfit

GOLD = load("main/Au/Johnson")


@pytest.fixture(scope="module")
def upper():
    return df.scan(GOLD, method="paper")


def test_the_papers_series(upper):
    assert upper.labels == ("Ohm", "Drude", "L=1", "L=2", "L=3", "L=4")
    widest = upper.widest()
    assert widest["Ohm"] is None
    assert widest["Drude"] == pytest.approx((0.64, 2.0), abs=0.05)
    assert widest["L=1"] == pytest.approx((0.64, 2.6), abs=0.05)
    assert upper.S["L=3"][0, -1] == pytest.approx(1.73497, rel=0.005)
    with pytest.raises(df.InputError, match="no scanned range"):
        upper.model("L=1", 2, 3)
    assert "0.64 to 2.63 eV" in repr(upper) and "<table>" in upper._repr_html_()


def test_more_pairs_fit_better_and_E_grows_with_the_range(upper):
    table = np.array([upper.S[label][0, 20:] for label in upper.labels])
    assert (np.diff(table, axis=0) < 0).all()
    error = table**2 * np.arange(21, 50)
    assert (error[:, 1:] > 0.95 * error[:, :-1]).all()


def test_a_map_matches_fits_from_scratch():
    scan = df.scan(GOLD, 1, 2, limits="both", steps=13)
    table = scan.S["L=2"]
    assert np.isnan(table[np.tril_indices(13)]).all()
    for i, j in np.argwhere(np.isfinite(table))[::4]:
        data = GOLD.between(scan.low[i], scan.high[j])
        model = scan.model("L=2", scan.low[i], scan.high[j])
        assert model.gain_bands() == []
        assert table[i, j] == pytest.approx(misfit(model.eps(data.energy), data), rel=1e-6)
        assert len(data) < 12 or table[i, j] <= 1.01 * df.fit(data, 1, 2).S
    assert pickle.loads(pickle.dumps(scan)) == scan


def test_long_and_transparent_spectra():
    long = load("main/Al/McPeak")
    assert df.scan(long, 1, 2, steps=5).S["L=2"][0, -1] <= 1.01 * df.fit(long, 1, 2).S
    glass = df.scan(load("main/SiO2/Malitson"), 0, [1, 2], steps=6)
    assert glass.model("L=2", 0.21, 6.7, "um").nk(1, "um").imag < 1e-11


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits": "lower"}, "choose from upper, both"),
        ({"max_order": 4}, "leave out max_order="),
        ({"lorentz": 40}, "nothing to scan"),
        ({"steps": 1}, "2 or more"),
        ({"colour": 1}, "unknown option"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(df.InputError, match=message):
        df.scan(GOLD, **options)


def test_coarse_map_is_no_worse_than_separate_fits():
    gold = df.load("main/Au/Johnson")
    found = df.scan(gold, 1, 2, limits="both", steps=9)
    for i, j in np.argwhere(np.isfinite(found.S["L=2"])):
        alone = df.fit(gold.between(found.low[i], found.high[j]), 1, 2)
        assert found.S["L=2"][i, j] <= 1.01 * alone.S
