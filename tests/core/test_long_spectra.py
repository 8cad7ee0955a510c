"""Spectra long enough to be cut into shares, and to run on threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import drudefit as df
from cases import METAL, many_lines, sampled


@pytest.mark.parametrize("points", [60_000, 60_067])
@pytest.mark.parametrize("spread", [1, 1e-3, 1e-9], ids=["moments", "direct sums", "QR"])
def test_shares_add_up_to_the_twin(points, spread):
    _, data = many_lines(3, points, noise=0.01)
    poles = 2.5 - 0.2j + spread * np.array([-1, 0, 1])
    ours, twin = (kind(data, 1, 3) for kind in (df.Objective, df.reference.Objective))
    x = ours.pack([0.1], poles)
    gradients = np.empty((2, len(x)))
    assert ours(x, gradients[0]) == pytest.approx(twin(x, gradients[1]), abs=1e-4)
    if spread == 1:
        assert gradients[0] == pytest.approx(gradients[1], rel=1e-6)


def test_result_is_the_same_on_any_number_of_threads(monkeypatch):
    data = sampled(METAL, np.linspace(0.6, 6.6, 70_001), noise=0.01)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr("drudefit.core.kernel.thread_count", lambda count=threads: count)
        results.append(df.fit(data))
    assert results[0] == results[1]
    assert results[0].model.order == METAL.order
    assert results[0].S == pytest.approx(np.sqrt(np.mean(abs(results[0].residuals) ** 2) / 2))


def test_long_exact_data_are_fitted_exactly():
    data = sampled(METAL, np.linspace(0.6, 6.6, 30_000))
    assert df.fit(data, len(METAL.gamma), len(METAL.poles)).S < 1e-12
    assert df.fit(data, max_order=METAL.order).S < 1e-6


def test_fits_in_several_threads_equal_those_in_one():
    def fit(seed):
        return df.fit(gold, max_order=6, seed=seed)

    gold = df.load("main/Au/Johnson")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fit, range(8))) == list(map(fit, range(8)))
