import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df

# One photon of 2 eV, from CODATA's conversion factors.
TWO_EV = {
    "eV": 2, "meV": 2000, "keV": 0.002, "nm": 619.920992, "um": 0.619920992, "µm": 0.619920992,
    "Å": 6199.20992, "angstrom": 6199.20992, "m": 6.19920992e-7, "mm": 6.19920992e-4,
    "cm": 6.19920992e-5, "cm-1": 16131.08787, "cm⁻¹": 16131.08787, "1/cm": 16131.08787,
    "Hz": 4.835978484e14, "kHz": 4.835978484e11, "MHz": 4.835978484e8, "GHz": 483597.8484,
    "THz": 483.5978484, "rad/s": 3.038534896e15,
}  # fmt: skip


@pytest.mark.parametrize(("unit", "x"), TWO_EV.items())
def test_units(unit, x):
    assert df.Spectrum.from_eps([x], [2], unit).energy[0] == pytest.approx(2, rel=1e-8)


def test_errors_propagate_as_in_the_paper():
    data = df.Spectrum.from_nk([1], [3], [4], dn=0.1, dk=0.2)
    assert data.eps[0] == -7 + 24j
    assert data.error_real[0] == pytest.approx(2 * np.sqrt(0.3**2 + 0.8**2))
    assert data.error_imag[0] == pytest.approx(2 * np.sqrt(0.4**2 + 0.6**2))


def test_weights():
    data = df.Spectrum.from_eps([1, 2, 3], [3 + 4j, 0, 12 + 1e-3j])
    np.testing.assert_allclose([data.error_real, data.error_imag], [[5, 0.1, 12]] * 2)
    assert data.with_weights("uniform").error_imag.tolist() == [1, 1, 1]
    assert data.with_weights("loss").error_imag[2] == pytest.approx(0.01)


@given(st.permutations(range(7)))
def test_row_order_does_not_matter(order):
    x, eps = np.array([1, 2, 2, 2, 3, 4, 5.0]), np.arange(7) / 3 + 1j
    assert df.Spectrum.from_eps(x[order], eps[order]) == df.Spectrum.from_eps(x, eps)


def test_repeated_rows_are_merged_by_their_errors_and_reported():
    data = df.Spectrum.from_eps([1, 1], [1, 6], "eV", [1, 2], [1, 1])
    assert (data.eps[0], data.error_imag[0]) == pytest.approx((2, 0.5**0.5))
    assert "averaged 1 row" in data.warnings[0]


def test_between_keeps_its_ends_in_any_unit():
    data = df.Spectrum.from_nk([400, 500, 600, 700], [1, 2, 3, 4], unit="nm")
    assert data.between(600, 500, "nm").nk.real.tolist() == [3, 2]
    assert len(data.between(high=500, unit="nm")) == len(data.between(2.4)) == 2
    with pytest.raises(ValueError, match="check the limits and their unit"):
        data.between(400, 700)


def test_immutable_and_picklable():
    x = np.array([1.0, 2.0])
    data = df.Spectrum.from_eps(x, [2, 3j])
    x[0] = 5
    copy = pickle.loads(pickle.dumps(data))
    assert copy == data and hash(copy) == hash(data) and data.energy[0] == 1
    with pytest.raises(AttributeError, match="immutable"):
        copy.unit = "nm"
    with pytest.raises(ValueError, match="read-only"):
        copy.eps[0] = 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": [1, np.nan]}, r"n\[1\] is nan"),
        ({"k": [np.inf, 0]}, r"k\[0\] is inf"),
        ({"x": [0, 1]}, "must be positive"),
        ({"x": [1, -1]}, "must be positive"),
        ({"x": [1, 1e-300]}, "check the unit"),
        ({"x": [], "n": [], "k": []}, "empty"),
        ({"n": [1, 2, 3]}, "length 3 but x has 2"),
        ({"n": [[1, 2]]}, "one-dimensional"),
        ({"n": [1j, 2]}, "must be real"),
        ({"n": ["a", "b"]}, "array of numbers"),
        ({"n": [1e200, 1]}, "check the columns"),
        ({"dn": [0.1, 0], "dk": 0.1}, "errors must be positive"),
        ({"dn": 0.1}, "both dn and dk"),
        ({"dn": 0.1, "dk": 0.1, "weights": "uniform"}, "not both"),
        ({"unit": "furlong"}, "unknown unit 'furlong'; choose from eV"),
        ({"unit": "MeV"}, "unknown unit"),
        ({"weights": "heavy"}, "unknown weights"),
        ({"x": np.ones(1_000_001)}, "limit of 1,000,000"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(df.InputError, match=message):
        df.Spectrum.from_nk(**{"x": [1, 2], "n": [1, 2], "k": [0, 1]} | changes)


@pytest.mark.parametrize("kind", [complex, np.complex128, np.complex64])
def test_an_object_array_keeps_its_imaginary_parts(kind):
    eps = np.array([2.0, kind(3 + 0.5j), kind(4 + 1j)], dtype=object)
    assert df.Spectrum.from_eps([1, 2, 3], eps).eps.tolist() == [2, 3 + 0.5j, 4 + 1j]
    with pytest.raises(df.InputError, match="n must be real"):
        df.Spectrum.from_nk([1, 2, 3], eps)
