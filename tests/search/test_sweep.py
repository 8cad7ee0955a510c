import pytest

import sweep


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_random_fits_keep_their_promises_or_are_refused(first):
    outcomes = [sweep.outcome(seed) for seed in range(first, first + 25)]
    assert outcomes.count("fitted") >= 17


@pytest.mark.parametrize("seed", [1960, 3065, 3996])
def test_delicate_weights_and_vast_gaps(seed):
    assert sweep.outcome(seed) == "fitted"
