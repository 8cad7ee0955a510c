import numpy as np
import pytest
from hypothesis import given

import drudefit as df
from drudefit.export import as_text
from export import support
from export.support import ENERGY, EV_UM, HZ_PER_EV, assert_same_eps, code_lines

RAD_PER_S = 2 * np.pi * HZ_PER_EV


def rows(text):
    """(labels, values) for each row."""
    for line in code_lines(text, "#"):
        cells = [cell.split("=") for cell in line.split()]
        labels = [cell[0] for cell in cells if len(cell) == 1]
        yield labels, {cell[0]: complex(cell[1]) for cell in cells if len(cell) == 2}


def total(text, w, axis=()):
    """The sum of the rows, by the formulas that the text itself gives."""
    formulas = dict(line[2:].split(": ") for line in text.splitlines() if ": " in line)
    names = {"w": w, "i": 1j, "exp": np.exp}
    return sum(
        eval(formulas[kind].replace("^", "**"), names | values)
        for (*where, kind), values in rows(text)
        if where == list(axis)
    )


@given(support.models())
def test_critical_points_sum_to_our_permittivity(model):
    assert_same_eps(total(model.export("critical-points"), ENERGY), model)
    in_si = model.export("critical-points", unit="rad/s")
    assert_same_eps(total(in_si, ENERGY * RAD_PER_S), model)


@given(support.models(classical=True))
def test_oscillators_sum_to_our_permittivity(model):
    text = model.export("oscillators", unit="cm-1")
    assert_same_eps(total(text, 1e4 * ENERGY / EV_UM), model)
    assert all(value.real > 0 for _, values in rows(text) for value in values.values())


def test_each_axis_of_a_tensor_has_its_rows():
    models = [support.NEGATIVE, support.GLASS, support.RELAXING]
    for axis, model in zip(("xx", "yy", "zz"), models, strict=True):
        assert_same_eps(total(as_text(models, "oscillators"), ENERGY, [axis]), model)


def test_published_critical_points_mean_gold_in_our_convention():
    # A. Vial's fit to Johnson and Christy from 400 to 1000 nm, as the material library of the
    # Aether solver lists it. A flipped phase or a doubled width would miss by far.
    text = "\n".join(
        [
            *(
                line
                for line in support.COMPLEX.export("critical-points").splitlines()
                if "#" in line
            ),
            "constant eps_inf=1.03",
            "Drude omega_p=1.3064e16 gamma=1.1274e14",
            "CP A=0.86822 Omega=4.0812e15 phi=-0.60756 Gamma=7.3277e14",
            "CP A=1.3700 Omega=6.4269e15 phi=-0.087341 Gamma=6.7371e14",
        ]
    )
    gold = df.load("main/Au/Johnson").between(400, 1000, unit="nm")
    np.testing.assert_allclose(total(text, gold.energy * RAD_PER_S), gold.eps, rtol=0.1)


def test_complex_weights_are_no_oscillators():
    with pytest.raises(df.InputError, match='lineshape="classical"'):
        support.COMPLEX.export("oscillators")
