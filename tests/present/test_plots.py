import io
import sys

import numpy as np
import pytest
from matplotlib import pyplot

import drudefit as df
from cases import load

GOLD = df.fit(load("main/Au/Johnson"), max_order=8)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def line(axes, label):
    return next(each for each in axes.lines if each.get_label() == label).get_data()


def test_n_and_k_in_the_users_unit_with_the_original_error_bars():
    (axes,) = GOLD.plot("nk", unit="nm").axes
    x, k = line(axes, "k")
    assert axes.get_xlabel() == "wavelength (nm)"
    np.testing.assert_allclose(k, GOLD.model.nk(x, "nm").imag)
    bars = [np.ptp(container[2][0].get_segments()[-1][:, 1]) / 2 for container in axes.containers]
    assert bars == pytest.approx([0.02, 0.007])
    assert len(axes.collections) == 4  # two sets of bars, two bands


def test_each_term_is_drawn():
    _, imag = GOLD.plot("eps").axes
    x, loss = line(imag, "Lorentz 2")
    np.testing.assert_allclose(loss, GOLD.model.terms(x)["Lorentz 2"].imag)


def test_pole_map():
    (discs,) = GOLD.plot("poles").axes[0].collections
    model = GOLD.model
    np.testing.assert_allclose(discs.get_offsets()[-3:] @ [1, 1j], model.poles)
    np.testing.assert_allclose(discs.get_array()[-3:], np.angle(model.sigma) / np.pi)
    ratios = discs.get_sizes()[-3:] / abs(model.sigma)
    np.testing.assert_allclose(ratios, ratios[0])


def test_order_and_residuals():
    assert line(GOLD.plot("order").axes[0], "best found")[1][-1] == GOLD.S
    np.testing.assert_array_equal(
        line(GOLD.plot("residuals").axes[0], "ε″")[1], GOLD.residuals.imag
    )


def test_log_axes_for_wide_ranges():
    axes = df.fit(load("main/H2O/Segelstein"), max_order=4).plot("nk").axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


@pytest.mark.parametrize(
    "make",
    [
        lambda: df.fit(df.Spectrum.from_nk([1], [1.5], name=r"$\broken{$")),
        lambda: df.fit(load("main/SiO2/Malitson")),
        lambda: df.fit_joint([GOLD.data, load("main/Cu/Johnson")], drude=1, lorentz=2),
        lambda: df.scan(GOLD.data, steps=6),
        lambda: df.scan(GOLD.data, 1, [0, 1], limits="both", steps=6),
    ],
)
def test_every_kind_of_result_renders(make):
    figure, image = make().plot(), io.BytesIO()
    figure.savefig(image, format="png", dpi=30)
    assert image.getvalue().startswith(b"\x89PNG") and all(axes.has_data() for axes in figure.axes)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="plot extra"):
        GOLD.plot()
