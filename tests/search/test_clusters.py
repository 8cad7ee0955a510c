"""Tables that are coarse, but for a few close rows across each line, as for molecular bands."""

import numpy as np
import pytest

import drudefit as df
from cases import load, sampled
from drudefit.core.constraints import constraints_of
from drudefit.core.coordinates import Poles
from drudefit.core.kernel import compiled_kernel
from drudefit.options import Options
from drudefit.spectrum import top_energy

NOISE = 2e-3
CENTRES, WIDTHS = np.array([0.16, 0.37, 0.52]), np.array([6e-4, 3e-3, 1e-3])
LINES = df.Model(
    eps_inf=1.2,
    poles=[*(CENTRES - 0.5j * WIDTHS), 10 - 0.25j],
    sigma=[*(0.8j * WIDTHS), 3j],
)


def table(rows_a_line, seed=0):
    rng = np.random.default_rng(seed)
    across = np.linspace(-0.6, 0.6, rows_a_line) + rng.uniform(-0.2, 0.2, (3, 1))
    fine = CENTRES[:, None] + WIDTHS[:, None] * across
    return sampled(LINES, np.sort(np.append(np.geomspace(0.02, 3, 14), fine)), NOISE, seed)


@pytest.mark.parametrize("options", [{}, {"max_order": 8}, {"lineshape": "classical"}], ids=str)
@pytest.mark.parametrize("rows_a_line", [3, 5, 12])
def test_every_line_is_found(rows_a_line, options):
    result = df.fit(table(rows_a_line, seed=rows_a_line), **options)
    assert result.S < 1.5 * NOISE
    for centre, width in zip(CENTRES, WIDTHS, strict=True):
        pole = min(result.model.poles, key=lambda pole: abs(pole - centre))
        assert pole == pytest.approx(centre - 0.5j * width, abs=0.03 * width)


def test_the_floor_does_not_blame_such_data():
    result = df.fit(table(3), max_order=2)
    assert result.floor() < 2 * NOISE
    assert not any("data are at fault" in warning for warning in result.warnings)


def test_solid_methane():
    assert df.fit(load("organic/methane/Martonchik-solid-30K")).S < 0.015


@pytest.mark.parametrize("gaps_out", [-2.5, -1.5, -0.5, 0, 0.3, 1.2, 1.9])
def test_penalty_in_and_beside_a_cluster(gaps_out):
    data = table(3)
    low, _, high = data.energy[abs(data.energy - CENTRES[1]) < 0.01]
    gap = (high - low) / 2
    centre = (high - 0.1 * gap if gaps_out >= 0 else low) + gaps_out * gap
    core, twin = df.Objective(data, 0, 1), df.reference.Objective(data, 0, 1)
    x = core.pack([], [centre - 0.2j * gap])
    gradient, expected = np.empty(2), np.empty(2)
    assert core(x, gradient) == pytest.approx(twin(x, expected), abs=1e-9)
    np.testing.assert_allclose(gradient, expected, rtol=1e-7)
    differences = [(core(x + h) - core(x - h)) / 2e-7 for h in 1e-7 * np.eye(2)]
    np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-6)


def test_grids_that_nearly_coincide_are_no_clusters():
    energy = np.linspace(1, 3, 21)
    spectra = [df.Spectrum.from_eps(energy * (1 + 1e-4 * shift), 2 + 1j) for shift in range(3)]

    def log_zeta(given):
        values = []
        for penalty in (None, df.Penalty(0, 0, 0, 0)):
            constraints = constraints_of(Options(passive=False, penalty=penalty), top_energy(given))
            poles = Poles(pairs=((2.0002, 2e-3),))
            values.append(compiled_kernel(given, poles.counts, constraints).value_at(poles))
        return values[0] - values[1]

    assert log_zeta(spectra) == pytest.approx(log_zeta(spectra[:1]), rel=0.01)
    assert log_zeta(spectra) > 1
