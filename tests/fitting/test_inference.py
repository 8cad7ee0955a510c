"""n from k alone."""

import pickle
import warnings

import numpy as np
import pytest

import drudefit as df

pytestmark = pytest.mark.filterwarnings("ignore::drudefit.DrudefitWarning")


def dye(energy):
    lines = ((0.3, 2.1, 0.1), (0.15, 2.3, 0.2))
    return np.sqrt(2.25 + sum(f / (e * e - energy**2 - 1j * g * energy) for f, e, g in lines))


def from_dye(points=151, at=1.55, noise=0, **options):
    energy = np.linspace(1.5, 3, points)
    k = dye(energy).imag + noise * np.random.default_rng(0).normal(size=points)
    return df.Spectrum.from_k(energy, k, "eV", n=dye(at).real, at=at, **options)


@pytest.mark.parametrize("points", [31, 76, 301, 20_000])
@pytest.mark.parametrize("at", [1.5, 2.12, 3, 1.2])
def test_n_of_two_lines(points, at):
    model = df.fit(from_dye(points, at)).model
    energy = np.linspace(1.5, 3, 1000)
    assert abs(model.nk(energy) - dye(energy)).max() < 0.002
    assert model.order == 4


def test_k_is_kept_as_measured_in_any_order_and_unit():
    x = np.random.default_rng(0).permutation(np.linspace(420, 820, 101))
    data = df.Spectrum.from_k(x, dye(1239.841984 / x).imag, "nm", dye(1.5498025).real, 800)
    assert data.unit == "nm"
    assert data.nk.imag == pytest.approx(dye(data.energy).imag, rel=1e-7)
    assert data.nk.real == pytest.approx(dye(data.energy).real, abs=0.002)


@pytest.mark.parametrize("options", [{}, {"dk": 1e-3}])
def test_noise_is_not_fitted(options):
    model = df.fit(from_dye(noise=1e-3, **options)).model
    energy = np.linspace(1.5, 3, 1000)
    assert model.order <= 10
    assert abs(model.nk(energy) - dye(energy)).max() < 0.006


@pytest.mark.parametrize(("key", "error"), [("main/SiO2/Popova", 0.01), ("main/Si/Aspnes", 0.1)])
def test_measured_n_is_recovered(key, error):
    full = df.load(key)
    row = len(full) // 3
    data = df.Spectrum.from_k(full.energy, full.nk.imag, "eV", full.nk[row].real, full.energy[row])
    assert np.std(data.nk.real - full.nk.real) < error


def test_result_says_that_n_is_inferred_wherever_it_goes(tmp_path):
    result = df.fit(from_dye().between(1.6, 2.9), solver="meep")
    result.save(tmp_path / "dye.json")
    restored = df.load_result(tmp_path / "dye.json")
    assert restored == result == pickle.loads(pickle.dumps(result))
    for said in (str(result), result.export("meep"), df.fit(restored.data).warnings[0]):
        assert "n is inferred" in said
        assert "lines outside the band" in said


@pytest.mark.parametrize("at", [800, "800", "0.8 um", "1.5498025eV"])
@pytest.mark.parametrize("header", ["nm,k\n", "nm,alpha (1/nm)\n", ""])
def test_file_of_absorption(header, at, tmp_path):
    x = np.linspace(420, 820, 201)
    values = dye(1239.841984 / x).imag * (4 * np.pi / x if "alpha" in header else 1)
    (tmp_path / "k.csv").write_text(
        header + "".join(f"{a},{b}\n" for a, b in zip(x, values, strict=True))
    )
    data = df.load(tmp_path / "k.csv", "nm", n=dye(1.5498025).real, at=at)
    assert data.nk == pytest.approx(dye(data.energy), abs=0.002)


def test_every_entry_with_k_alone_can_be_fitted():
    entries = [entry for entry in df.search_database("") if not entry.has_n]
    assert len(entries) == 19
    for entry in entries:
        data = df.load(entry.key, n=1.5, at=(entry.low_um * entry.high_um) ** 0.5)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            model = df.fit(data).model
        k = data.nk.imag
        strong = k > 0.01 * k.max()
        assert np.median(abs(model.nk(data.energy).imag[strong] / k[strong] - 1)) < 0.1, entry.key


def test_known_n_outside_the_band_gets_a_warning():
    assert "outside the data" in from_dye(at=1.2).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [0, 0.1], "eV", 1.5, 1), "give a spectrum"),
        (([1, 2, 3], [0, 0.1], "eV", 1.5, 1), "k has length 2"),
        (([1, 2, 3], 0.1, "eV", -1, 1), "n must be above zero"),
        (([1, 2, 3], 0.1, "um", 1.5, 800), "unit of the data"),
        (([1, 2, 3], [0, 30, 0], "eV", 1.5, 1), "takes n to"),
        (([1, 2, 3], 0.1, "eV", 1.5, 1, 0), r"dk\[0\] is 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(df.InputError, match=message):
        df.Spectrum.from_k(*arguments)


@pytest.mark.parametrize(
    ("key", "options", "message"),
    [
        ("main/Si/Daub", {}, "n= and at="),
        ("main/Si/Daub", {"n": 3.5}, "give both"),
        ("main/Si/Daub", {"n": 3.5, "at": "1 furlong"}, "unknown unit"),
        ("main/Si/Aspnes", {"n": 3.5, "at": 0.5}, "leave them out"),
    ],
)
def test_bad_options_of_load(key, options, message):
    with pytest.raises(df.InputError, match=message):
        df.load(key, **options)
