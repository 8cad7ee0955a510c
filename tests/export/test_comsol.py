import re

import numpy as np
import pytest
from hypothesis import given

import drudefit as df
from drudefit.export import as_text
from export import support
from export.support import ENERGY, HZ_PER_EV, assert_same_eps, code_lines

FORMAT = "comsol-drude-lorentz"
UNITS = {"eps": None, "f": None, "sigma": "S/m", "omega": "rad/s", "Gamma": "rad/s"}


def documented_eps(text, axis=""):
    """ε by the Drude-Lorentz model's formula, turned to exp(−iωt)."""
    value = {}
    for line in code_lines(text, "%"):
        name, number, unit = re.fullmatch(r'(\w+) ([-+.\de]+)(?:\[(.*)\])? "[^"]*"', line).groups()
        assert unit == UNITS[name.split("_")[0]]
        if name.endswith(axis):
            value[name.removesuffix(axis)] = float(number)
    w = 2 * np.pi * HZ_PER_EV * ENERGY
    eps = value["eps_inf"] - 1j * value["sigma_dc"] / (8.8541878188e-12 * w)
    for n in range(1, 1 + sum(name.startswith("f_") for name in value)):
        resonance = value[f"omega_{n}"] ** 2 - w**2 + 1j * value[f"Gamma_{n}"] * w
        eps += value[f"f_{n}"] * value["omega_p"] ** 2 / resonance
    return eps.conj()


@given(support.models(classical=True))
def test_the_formula_gives_our_permittivity(model):
    assert_same_eps(documented_eps(model.export(FORMAT)), model)


def test_each_axis_has_its_parameters():
    models = [support.NEGATIVE, support.CONDUCTOR, support.RELAXING]
    for axis, model in zip(("_xx", "_yy", "_zz"), models, strict=True):
        assert_same_eps(documented_eps(as_text(models, FORMAT), axis), model)


def test_gain_is_exported_with_a_warning():
    model = df.Model(2.0, poles=[3 - 0.5j], sigma=[-0.1j])
    with pytest.warns(df.DrudefitWarning, match="has gain"):
        assert_same_eps(documented_eps(model.export(FORMAT)), model)
