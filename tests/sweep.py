"""Seeded fits of random entries, ranges, thinning and options, for the tests and the benchmarks."""

import functools
import warnings

import numpy as np

import drudefit as df
from cases import load, misfit, ringing, rows_of
from drudefit.export import SOLVERS
from drudefit.export.meep import stable_resolution

SIZES = [
    lambda rng: {},
    lambda rng: {},
    lambda rng: {"max_order": int(rng.integers(0, 21))},
    lambda rng: {"target": 10 ** rng.uniform(-4, -1), "max_order": 16},
    lambda rng: {"drude": int(rng.integers(0, 3)), "lorentz": int(rng.integers(0, 9))},
    lambda rng: {"drude": int(rng.integers(3, 30))},
    lambda rng: {"debye": int(rng.integers(1, 16)), "ohm": bool(rng.integers(2))},
    lambda rng: {"debye": int(rng.integers(0, 3)), "lorentz": int(rng.integers(0, 5)), "ohm": True},
    lambda rng: {"drude": 1, "lorentz": int(rng.integers(0, 3)), "method": "paper"},
]
# Each option, how often it is given, and its values.
EXTRAS = {
    "lineshape": (0.4, ["classical", "classical", "signed", "termwise"]),
    "weights": (0.3, ["loss", "uniform", "relative"]),
    "robust": (0.2, [True]),
    "passive": (0.1, [False]),
    "eps_inf": (0.1, [0.5, 1.0, 12.0]),
    "eps_inf_min": (0.05, [0.01, 3.0]),
    "max_pole": (0.1, [1e-3, 2.0, 1e4]),
    "penalty": (0.08, [df.Penalty(), df.Penalty(0, 0, 0, 0)]),
    "effort": (0.3, [0.1, 0.5]),
}


@functools.cache
def keys():
    """Entries with k, and a share of the glasses that make up half of the database."""
    entries = [entry for entry in df.search_database("") if entry.has_n]
    return [e.key for n, e in enumerate(entries) if not e.key.startswith("specs") or n % 10 == 0]


def case(seed):
    rng = np.random.default_rng(seed)
    data = load(keys()[rng.integers(len(keys()))])
    if rng.random() < 0.6:
        first, last = sorted(rng.integers(len(data), size=2))
        data = rows_of(data, slice(first, last + 1))
    points = int(rng.choice([1, 2, 3, 5, 8, 12, 30, 30, 100, 100, 400, 400]))
    if len(data) > points:
        even = np.linspace(0, len(data) - 1, points).round().astype(int)
        data = rows_of(data, even if rng.random() < 0.7 else rng.choice(len(data), points, False))
    options = SIZES[rng.integers(len(SIZES))](rng) | {"seed": seed}
    for name, (share, values) in EXTRAS.items():
        if rng.random() < share:
            options[name] = values[rng.integers(len(values))]
    if rng.random() < 0.3:
        options["solver"] = SOLVERS[rng.integers(len(SOLVERS))]
        if rng.random() < 0.5:  # from about 6 to 100 cells to the shortest wavelength in vacuum
            options["resolution"] = data.energy[-1] * rng.uniform(5, 80)
    return data, options


def outcome(seed):
    """Whether it was fitted or refused. Other errors, and broken promises, are raised."""
    data, options = case(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", df.DrudefitWarning)
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = df.fit(data, **options)
        except df.InputError:
            return "refused"
        assert (
            "solver" not in options
            or not result.options.passive
            or result.export(options["solver"])
        )
        assert repr(result) and result.export("comsol") and result.by_order
    model, data = result.model, result.data
    if result.options.robust:
        kept = np.delete(np.arange(len(data)), list(result.outliers))
        columns = data.energy, data.eps, data.error_real, data.error_imag
        energy, eps, *errors = (column[kept] for column in columns)
        data = df.Spectrum.from_eps(energy, eps, "eV", *errors)
    assert np.isclose(result.S, misfit(model.eps(data.energy), data), rtol=1e-6, atol=1e-9)
    limits = {name: options[name] for name in ("eps_inf", "eps_inf_min") if name in options}
    constant = df.Objective(data, passive=result.options.passive, **limits).model([])
    assert result.S <= 1.001 * misfit(constant.eps(data.energy), data) + 1e-6
    assert not (result.options.passive and model.gain_bands())
    if options.get("solver") == "meep" and "resolution" in options and result.options.passive:
        assert model.sigma_ohm or stable_resolution([model]) <= options["resolution"]
    if len(data) > 1 and ringing(model, data).max() > 1:
        assert any("between" in warning for warning in result.warnings)
    return "fitted"
