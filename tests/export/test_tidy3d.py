import importlib.util
import sys

import numpy as np
import pytest
from hypothesis import given

import drudefit as df
from drudefit.export import as_text, tidy3d
from export import support
from export.support import ENERGY, HZ_PER_EV, METAL, assert_same_eps, fitted
from tools import missing


@pytest.fixture(scope="module")
def td():
    if importlib.util.find_spec("tidy3d") is None:
        missing("Tidy3D is not installed")
    return importlib.import_module("tidy3d")


def pasted(text):
    names = {}
    exec(text, names)
    return names["medium"]


@pytest.mark.parametrize("key", ["main/Au/Johnson", "main/Si/Aspnes", "main/SiO2/Malitson"])
def test_a_fit_passes_validation_and_has_our_permittivity(td, key):
    result = fitted(key, max_order=8)
    medium = result.to_tidy3d()
    assert medium.poles == result.model.to_tidy3d().poles
    assert medium.frequency_range == pytest.approx(result.data.energy[[0, -1]] * HZ_PER_EV, 2e-6)
    assert isinstance(medium, td.PoleResidue)
    assert pasted(result.export("tidy3d")) == medium
    energy = df.load(key).energy
    assert_same_eps(medium.eps_model(energy * HZ_PER_EV), result.model, energy)

    box = td.Structure(geometry=td.Box(size=(0.2, 0.2, 0.2)), medium=medium)
    grid = td.GridSpec.uniform(0.02)
    simulation = td.Simulation(size=(1, 1, 1), grid_spec=grid, structures=[box], run_time=1e-13)
    assert medium in simulation.scene.mediums


def test_a_fitted_uniaxial_crystal_is_a_diagonal_tensor(td):
    result = support.fitted_rutile()
    medium = result.to_tidy3d()
    assert isinstance(medium, td.AnisotropicMedium)
    assert pasted(result.export("tidy3d")) == medium
    energy = np.linspace(0.85, 2.8, 9)
    xx, yy, zz = np.transpose([medium.eps_diagonal(each * HZ_PER_EV) for each in energy])
    for found, axis in ((xx, 0), (yy, 0), (zz, 1)):
        assert_same_eps(found, result.models[axis], energy)
    assert (zz.real > xx.real + 0.5).all()


def test_the_axes_keep_their_order(td):
    models = [METAL, support.GLASS, support.RELAXING]
    medium = tidy3d.medium(models)
    for axis, model in zip((medium.xx, medium.yy, medium.zz), models, strict=True):
        assert_same_eps(axis.eps_model(ENERGY * HZ_PER_EV), model)


@pytest.mark.filterwarnings("ignore::drudefit.DrudefitWarning")
@given(model=support.models())
def test_any_model_has_our_permittivity(td, model):
    medium = model.to_tidy3d()
    assert pasted(model.export("tidy3d")) == medium
    assert_same_eps(medium.eps_model(ENERGY * HZ_PER_EV), model)


def test_gain_is_flagged_with_its_band():
    model = df.Model(2.0, poles=[3 - 0.5j], sigma=[-1j])
    with pytest.warns(df.DrudefitWarning, match="gain from 0 to inf eV") as caught:
        text = model.export("tidy3d")
    assert "# WARNING: the model has gain" in text
    assert "passive=True" in str(caught[0].message)


@pytest.mark.filterwarnings("error")
def test_a_passive_model_needs_no_package_and_gets_no_warning(monkeypatch):
    monkeypatch.setitem(sys.modules, "tidy3d", None)
    assert "WARNING" not in as_text([METAL], "tidy3d")
    with pytest.raises(ImportError, match=r"drudefit\[tidy3d\]"):
        METAL.to_tidy3d()


def test_negative_eps_inf_is_refused_before_the_import(monkeypatch):
    monkeypatch.setitem(sys.modules, "tidy3d", None)
    with pytest.raises(df.InputError, match=r"eps_inf above zero.*passive=True"):
        df.Model(-10.5).to_tidy3d()
