"""Data sheets: weak loss at a few frequencies far apart."""

import numpy as np
import pytest

import drudefit as df


def sheet(tmp_path, frequencies, dk, df_):
    rows = np.column_stack(np.broadcast_arrays(frequencies, dk, df_))
    np.savetxt(tmp_path / "sheet.csv", rows, delimiter=",", header="GHz,Dk,Df", comments="")
    return df.load(tmp_path / "sheet.csv")


@pytest.mark.parametrize("solver", [None, "openems", "gprmax", "meep"])
@pytest.mark.parametrize("frequencies", [[1, 2, 5, 10], [0.1, 0.5, 1, 2, 5, 10, 15, 20]])
def test_loss_tangent_holds_between_the_samples(frequencies, solver, tmp_path):
    model = df.fit(sheet(tmp_path, frequencies, 3.48, 0.0037), solver=solver).model
    eps = model.eps(np.geomspace(frequencies[0], frequencies[-1], 200), "GHz")
    assert eps.imag / eps.real == pytest.approx(0.0037, rel=0.05)
    # Causality makes ε′ fall by (2/π)·tan δ for each factor e in frequency.
    fall = 2 / np.pi * 0.0037 * np.log(frequencies[-1] / frequencies[0])
    assert eps.real == pytest.approx(3.48, rel=0.6 * fall)


def test_one_point_is_still_exact(tmp_path):
    model = df.fit(sheet(tmp_path, [10], 4.3, 0.02)).model
    assert model.eps(10, "GHz") == pytest.approx(4.3 + 0.086j, rel=1e-6)


def test_true_peak_between_the_samples_is_kept():
    def debye(f):
        return df.laws.havriliak_negami(f, "GHz", eps_inf=4, delta_eps=1, tau=5e-11)

    model = df.fit(debye([0.01, 0.1, 1, 10, 100])).model
    assert model.eps(3.2, "GHz") == pytest.approx(debye(3.2).eps[0], rel=1e-4)


@pytest.mark.parametrize("solver", [None, "openems", "gprmax", "meep"])
def test_no_resonance_lurks_below_the_band(solver, tmp_path):
    model = df.fit(sheet(tmp_path, [1, 2, 5, 10], 3.48, 0.0037), solver=solver).model
    assert model.eps(np.geomspace(0.05, 1, 500), "GHz") == pytest.approx(3.48, rel=0.05)


@pytest.mark.parametrize("target", [0.02, 0.005, 0.0045, 1e-4])
def test_target_is_for_the_samples(target, tmp_path):
    result = df.fit(sheet(tmp_path, [0.1, 0.5, 1, 2, 5, 10, 15, 20], 3.48, 0.0037), target=target)
    assert (result.search.stop == "reached the target") == (result.S <= target)
    assert result.S <= max(target, 0.004)
