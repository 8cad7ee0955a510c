import multiprocessing
import operator
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import drudefit as df
from cases import METAL, sampled
from drudefit.studies.parallel import map_in_order
from tools import missing

PIXELS = [sampled(METAL, np.linspace(0.8, 6, 40), 0.01, seed) for seed in range(12)]
SOURCES = [*PIXELS[:5], "no/such/key", *PIXELS[5:], "main/Au/Johnson", 42]
OPTIONS = {"drude": 1, "lorentz": 2, "seed": 3}


def check(results):
    assert [bool(result) for result in results] == [True] * 5 + [False] + [True] * 8 + [False]
    assert results[5].source == "no/such/key" and "no such file" in results[5].message
    assert [*results[:5], *results[6:13]] == [df.fit(data, **OPTIONS) for data in PIXELS]
    assert results[13].data.name == "main/Au/Johnson"


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_results_are_in_order_whatever_the_workers(workers):
    check(df.fit_many(iter(SOURCES), workers=workers, **OPTIONS))


def test_any_executor():
    with ThreadPoolExecutor(3) as executor:
        check(df.fit_many(SOURCES, executor=executor, **OPTIONS))


def test_a_dask_cluster_on_loopback():
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        missing("needs the dask extra")
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        check(df.fit_many(SOURCES, executor=client.get_executor(), **OPTIONS))


def test_a_worker_that_dies_costs_one_result():
    outcomes = map_in_order(
        lambda n: os._exit(1) if n == 7 else n, range(12), lambda n, error: "lost", workers=2
    )
    assert list(outcomes) == [*range(7), "lost", *range(8, 12)]


def test_a_broken_executor_keeps_what_it_finished():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        sources = ["1", "2", "__import__('os')._exit(1)", "4"]
        outcomes = map_in_order(eval, sources, operator.is_, executor, workers=1)
        assert list(outcomes) == [1, 2, False, False]


def test_sources_are_drawn_as_needed():
    drawn = []
    items = (drawn.append(n) or n for n in range(100_000))
    with ThreadPoolExecutor(2) as executor:
        outcomes = map_in_order(abs, items, max, executor, workers=2)
        assert [next(outcomes) for _ in range(5000)] == list(range(5000))
    assert len(drawn) < 6000


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ("main/Au/Johnson", {}, "list of sources"),
        (PIXELS, {"lorentz": -1}, "0 or more"),
        (PIXELS, {"lorenz": 1}, "unknown option 'lorenz'"),
        (PIXELS, {"workers": 0}, "1 or more"),
        (PIXELS, {"executor": 4}, "get_executor"),
    ],
)
def test_bad_arguments(sources, options, message):
    with pytest.raises(df.InputError, match=message):
        df.fit_many(sources, **options)
