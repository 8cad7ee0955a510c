"""`Model.from_oscillators`, the way back through the terms, and `Model.plot`."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drudefit as df
from drudefit.model import terms_of
from drudefit.terms import Debye, Drude, Ohm, Overdamped
from export.support import HZ_PER_EV

build = df.Model.from_oscillators
W = np.geomspace(1e-4, 100, 37)
PER_EV = {"eV": 1, "cm-1": 8065.543937349, "THz": HZ_PER_EV / 1e12, "rad/s": 2 * np.pi * HZ_PER_EV}

# Round numbers make weights coincide, and dampings critical.
rates = st.sampled_from([0.5, 1.0, 2.0, 4.0]) | st.floats(0.02, 20)
signed = st.builds(lambda size, sign: size * sign, rates, st.sampled_from([1, -1]))


def rows(*columns):
    return st.lists(st.tuples(*columns), max_size=3)


@given(
    rows(rates, rates),
    rows(signed, rates, rates),
    rows(signed, rates),
    st.just(0.0) | signed,
    st.sampled_from(list(PER_EV)),
)
def test_eps_is_the_sum_of_the_defining_formulas(drude, lorentz, debye, ohm, unit):
    parts = [2.5 + 0 * W, 1j * ohm / W]
    parts += [-(p**2) / (W**2 + 1j * g * W) for p, g in drude]
    parts += [d * c**2 / (c**2 - W**2 - 1j * g * W) for d, c, g in lorentz]
    parts += [d / (1 - 1j * W / g) for d, g in debye]
    x = PER_EV[unit]
    model = build(
        2.5,
        drude=[(p * x, g * x) for p, g in drude],
        lorentz=[(d, c * x, g * x) for d, c, g in lorentz],
        debye=[(d, g * x) for d, g in debye],
        ohm=ohm * x,
        unit=unit,
    )
    assert (abs(model.eps(W) - sum(parts)) < 1e-9 * sum(map(abs, parts))).all()


def exported(model, unit):
    """The arguments that the "oscillators" table lists."""
    found = {"drude": [], "lorentz": [], "debye": [], "ohm": 0.0}
    for line in model.export("oscillators", unit=unit).splitlines():
        if line and not line.startswith("#"):
            kind, *cells = line.split()
            values = tuple(complex(cell.split("=")[1]) for cell in cells)
            if kind in ("constant", "Ohm"):
                found["ohm" if kind == "Ohm" else "eps_inf"] = values[0].real
            else:
                found[kind.lower()].append(values)
    return found


@given(
    rows(rates, rates), rows(signed, rates, rates), rows(rates, rates), st.sampled_from([0, 0.37])
)
def test_the_export_gives_back_every_row(drude, lorentz, debye, ohm):
    given = {"eps_inf": 3, "drude": drude, "lorentz": lorentz, "debye": debye, "ohm": ohm}
    found = exported(build(**given, unit="THz"), "THz")
    overdamped_first = sorted(lorentz, key=lambda row: row[2] <= 2 * row[1] * (1 + 5e-13))
    for name, values in (given | {"lorentz": overdamped_first}).items():
        np.testing.assert_allclose(found[name], values, rtol=1e-9, err_msg=name)


def test_weights_that_coincide_keep_their_terms():
    model = build(drude=[(1, 1), (2, 4)], debye=(0.5, 2), lorentz=[(0.75, 2, 5), (-3 / 16, 4, 10)])
    kinds = [term.kind for term in terms_of(model)]
    assert kinds == ["Drude", "Drude", "Debye", "Overdamped", "Overdamped"]


def test_negative_drude_and_debye_terms_round_trip():
    found = exported(build(drude=[(9, 0.1), (2j, 0.5)], debye=(-0.3, 4)), "eV")
    np.testing.assert_allclose(found["drude"], [(9, 0.1), (2j, 0.5)])
    np.testing.assert_allclose(found["debye"], [(-0.3, 4)])


def test_split_knows_overdamped_oscillators_of_either_sign():
    assert terms_of(df.Model(1, [1, 4], [2, -2])) == [Overdamped(1, 4, -6)]
    mixed = df.Model(1, [0.1, 2, 1, 4, 3, 5], [90, -6, 2, -2, -1, 1], sigma_ohm=6)
    expected = [Drude(0.1, 90), Debye(2, 3), Overdamped(1, 4, -6), Overdamped(3, 5, 2)]
    assert terms_of(mixed) == expected
    assert terms_of(df.Model(1, [1, 4], [2, -2], sigma_ohm=7)) == [Ohm(7), Overdamped(1, 4, -6)]
    assert terms_of(df.Model(1, [1, 4], [2, -2], sigma_ohm=2)) == [Drude(1, 2), Debye(4, 0.5)]


@pytest.mark.parametrize("delta_eps", [3, -3])
@pytest.mark.parametrize("damping", [0, 4 - 1e-9, 4 - 1e-15, 4, 4 + 1e-15, 4 + 1e-9, 1e9])
def test_every_damping(delta_eps, damping):
    model = build(5, lorentz=(delta_eps, 2, damping))
    w = np.array([0, *W])
    expected = 5 + delta_eps * 4 / (4 - w**2 - 1j * damping * w)
    np.testing.assert_allclose(model.eps(w), expected, rtol=1e-11)
    assert bool(model.gain_bands()) == (delta_eps < 0) and model.order == 2


def test_relaxation_times_and_conductivity_are_in_si_units():
    brine = build(5, debye_tau=(73, 8e-12), conductivity=4, unit="cm-1")
    omega = 2 * np.pi * 3e9
    expected = 5 + 73 / (1 - 8e-12j * omega) + 4j / (8.854188e-12 * omega)
    assert brine.eps(3, unit="GHz") == pytest.approx(expected, rel=1e-7)
    assert [term.kind for term in terms_of(brine)] == ["Ohm", "Debye"]
    assert astuple(terms_of(brine)[1])[1] == pytest.approx(73)


def test_rakics_gold_is_the_databases():
    """Rakić et al., Appl. Opt. 37, 5271 (1998), as Meep's materials.py lists it."""
    lines = [
        (0.024, 0.415, 0.241),
        (0.010, 0.830, 0.345),
        (0.071, 2.969, 0.870),
        (0.601, 4.304, 2.494),
        (4.384, 13.32, 2.214),
    ]
    gold = build(plasma_frequency=9.03, drude=(0.760, 0.053), lorentz=lines)
    table = df.load("main/Au/Rakic-LD")
    np.testing.assert_allclose(gold.nk(table.energy), table.nk, rtol=2e-4)
    assert gold.gain_bands() == []


def test_terms_without_strength_are_left_out():
    assert build(2, drude=(0, 1), lorentz=(0, 1, 5), debye=(0, 1)) == df.Model(2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"unit": "nm"}, "damping has no wavelength"),
        ({"unit": "ps"}, "unknown unit"),
        ({"drude": (9, 0)}, r"drude\[0\] has no damping"),
        ({"drude": (-9, 1)}, "imaginary one"),
        ({"drude": (9, 1j)}, "must be real"),
        ({"drude": (1j, 1), "plasma_frequency": 9}, "must be real"),
        ({"drude": 9}, r"list of \(plasma frequency, damping\)"),
        ({"lorentz": [(1, 2)], "plasma_frequency": 9}, r"list of \(f, frequency, damping\)"),
        ({"lorentz": [(1, 2, 3), (1, 2)]}, "list of"),
        ({"lorentz": (1, np.nan, 3)}, "finite"),
        ({"lorentz": (1, 1e200, 3)}, "finite"),
        ({"lorentz": [(1, 2, 3), (1, 2, -3)]}, r"lorentz\[1\] has a negative damping"),
        ({"lorentz": (1, 0, 3)}, "is a Drude term"),
        ({"debye": (1, 0)}, "above zero"),
        ({"debye_tau": (1, -1e-12)}, "above zero"),
        ({"plasma_frequency": 0}, "above zero"),
        ({"conductivity": "1"}, "real number"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(df.InputError, match=message):
        build(**arguments)


@pytest.fixture
def pyplot():
    import matplotlib.pyplot

    yield matplotlib.pyplot
    matplotlib.pyplot.close("all")


@pytest.mark.usefixtures("pyplot")
def test_the_plot_shows_the_model_and_shades_its_gain():
    model = build(2, lorentz=[(3, 4, 0.5), (-0.05, 2, 0.1)])
    ((low, high),) = model.gain_bands()
    figure = model.plot(900, 200, unit="nm")
    curves = {line.get_label(): line.get_data() for axes in figure.axes for line in axes.lines}
    x = curves["n"][0]
    np.testing.assert_allclose(curves["n"][1] + 1j * curves["k"][1], model.nk(x, "nm"))
    np.testing.assert_allclose(curves["ε′"][1] + 1j * curves["ε″"][1], model.eps(x, "nm"))
    for axes in figure.axes:
        (patch,) = axes.patches
        corners = patch.get_patch_transform().transform(patch.get_path().vertices)[:, 0]
        assert [corners.min(), corners.max()] == pytest.approx(1239.842 / np.array([high, low]))
        assert axes.get_xlim() == (200, 900)
    assert "outside this range" in model.plot(3, 5).get_suptitle()


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("model", [df.Model(), build(lorentz=(1, 2, 0)), build(ohm=-1)], ids=repr)
def test_plain_lossless_and_active_models_plot(model):
    model.plot(2, 500).canvas.draw()


@pytest.mark.parametrize("ends", [(0, 1), (2, 2), (1, np.inf), (1, 2, "furlong")])
def test_a_plot_needs_a_range(ends):
    with pytest.raises(df.InputError):
        df.Model().plot(*ends)
