"""Each law against published values or an independent integral."""

import numpy as np
import pytest
from scipy import constants
from scipy.integrate import quad

import drudefit as df
from drudefit import laws

GHZ = np.geomspace(0.1, 20, 100)


def test_djordjevic_sarkar_meets_its_data_sheet():
    for sigma in (0, 1e-3):
        law = laws.djordjevic_sarkar([1000], "MHz", eps=4.4, tan_delta=0.02, at=1000, sigma=sigma)
        assert law.eps[0] == pytest.approx(4.4 * (1 + 0.02j), rel=1e-12)


def test_djordjevic_sarkar_is_debye_terms_spread_evenly_over_log_frequency():
    def spread(hertz):
        def debye(u):
            return 1 / (1 - 1j * hertz / np.exp(u))

        return quad(debye, np.log(1e4), np.log(1e11), complex_func=True)[0]

    shape = np.array([spread(1e9 * f) for f in GHZ])
    expected = 4.4 + 0.088 * (shape - spread(1e9).real) / spread(1e9).imag
    law = laws.djordjevic_sarkar(GHZ, "GHz", eps=4.4, tan_delta=0.02, at=1, f_low=1e4, f_high=1e11)
    assert law.eps == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("alpha", "beta"), [(0.9, 0.8), (0.6, 1), (0.5, 0.4)])
def test_havriliak_negami_is_its_distribution_of_relaxation_times(alpha, beta):
    def density(u):
        y = np.exp(alpha * u)
        angle = np.arctan2(np.sin(np.pi * alpha), y + np.cos(np.pi * alpha))
        size = (y * y + 2 * y * np.cos(np.pi * alpha) + 1) ** (beta / 2)
        return y**beta * np.sin(beta * angle) / (np.pi * size)

    def summed(omega_tau):
        def term(u):
            return density(u) / (1 - 1j * omega_tau * np.exp(u))

        return quad(term, -150, 60, points=[0], limit=400, complex_func=True)[0]

    f = np.array([1, 22, 300])
    law = laws.havriliak_negami(
        f, "GHz", eps_inf=4, delta_eps=32, tau=7.2e-12, alpha=alpha, beta=beta
    )
    assert law.eps == pytest.approx(
        [4 + 32 * summed(2e9 * np.pi * x * 7.2e-12) for x in f], rel=1e-7
    )


def test_cole_cole_sum_gives_the_tabulated_muscle():
    """Parameters of Gabriel, Lau and Gabriel, Phys. Med. Biol. 41, 2271 (1996)."""
    muscle = laws.cole_cole(
        [900, 2450],
        "MHz",
        eps_inf=4,
        delta_eps=[50, 7000, 1.2e6, 2.5e7],
        tau=[7.234e-12, 353.678e-9, 318.31e-6, 2.274e-3],
        alpha=[0.1, 0.1, 0.1, 0],
        sigma=0.2,
    )
    conductivity = muscle.eps.imag * constants.epsilon_0 * 2 * np.pi * np.array([900e6, 2450e6])
    assert muscle.eps.real == pytest.approx([55.03, 52.73], rel=2e-4)
    assert conductivity == pytest.approx([0.943, 1.739], rel=1e-3)


def test_cole_davidson_in_polar_form():
    angle = np.arctan(2e9 * np.pi * GHZ * 1e-10)
    law = laws.cole_davidson(GHZ, "GHz", eps_inf=4, delta_eps=38, tau=1e-10, beta=0.6)
    assert law.eps == pytest.approx(4 + 38 * np.cos(angle) ** 0.6 * np.exp(0.6j * angle))


def causal_real_part(loss, at, low=0):
    """(2/π) P∫ ξ·loss(ξ)/(ξ² − at²) dξ, for a loss that is zero below `low`."""

    def smooth(x):
        return x * loss(x) / (x + at)

    middle = 3 * max(at, low)
    near = quad(smooth, max(low, 1e-12), middle, weight="cauchy", wvar=at, limit=400)[0]
    return 2 / np.pi * (near + quad(lambda x: smooth(x) / (x - at), middle, np.inf, limit=400)[0])


def test_jonscher_is_causal_and_has_chi_at_its_position():
    def eps(f):
        return laws.jonscher(f, "MHz", eps_inf=4, chi=3, exponent=0.3, at=100).eps[0]

    def loss(f):
        return eps(100).imag * (f / 100) ** -0.7

    assert eps(30).imag == pytest.approx(loss(30))
    assert eps(100).real == pytest.approx(7)
    assert eps(30).real - 4 == pytest.approx(causal_real_part(loss, 30), rel=1e-4)


@pytest.mark.parametrize(("gap", "width"), [(1.2, 2.54), (1.2, 6.9), (1.2, 9), (0, 1), (4, 1)])
def test_tauc_lorentz_is_the_transform_of_its_loss(gap, width):
    def loss(e):
        return (
            122 * 3.45 * width * (e - gap) ** 2 / (((e * e - 3.45**2) ** 2 + (width * e) ** 2) * e)
        )

    energy = [0.3, 1.2001, 2, 3.45, 8]
    law = laws.tauc_lorentz(
        energy, "eV", eps_inf=1.15, gap=gap, amplitude=122, energy=3.45, width=width
    )
    expected = [1.15 + causal_real_part(loss, e, gap) + 1j * loss(e) * (e > gap) for e in energy]
    assert law.eps == pytest.approx(expected, rel=1e-6)


def test_tauc_lorentz_is_finite_on_its_gap_and_sums():
    def eps(**terms):
        return laws.tauc_lorentz(
            [1.2 - 1e-9, 1.2, 3], "eV", eps_inf=0, gap=1.2, width=1, **terms
        ).eps

    both = eps(amplitude=[50, 20], energy=[3, 4])
    assert both[1] == pytest.approx(both[0])
    assert both == pytest.approx(eps(amplitude=50, energy=3) + eps(amplitude=20, energy=4))


def test_sellmeier_gives_the_catalogue_lines_of_n_bk7():
    b, c = [1.03961212, 0.231792344, 1.01046945], [0.00600069867, 0.0200179144, 103.560653]
    law = laws.sellmeier([656.27, 587.56, 486.13], "nm", b=b, c=c)
    assert law.nk == pytest.approx([1.51432, 1.51680, 1.52238], abs=6e-6)


def test_sellmeier_in_square_nanometres_is_refused():
    with pytest.raises(df.InputError, match="µm²"):
        laws.sellmeier([500], "nm", b=[1.04, 0.23], c=[6000, 20018])


def test_cauchy_takes_micrometres_whatever_the_unit():
    assert laws.cauchy(500, "nm", a=1.5, b=0.01, c=0.001).nk[0] == pytest.approx(1.556)


def sheet_conductivity(law, thickness=0.34e-9):
    omega = law.energy * constants.e / constants.hbar
    return (law.eps - 1) * -1j * constants.epsilon_0 * omega * thickness


@pytest.mark.parametrize(("level", "kelvin"), [(0.3, 300), (0, 300), (-0.05, 77), (0.3, 20)])
def test_graphene_is_the_kubo_integral(level, kelvin):
    heat, damping = constants.k * kelvin / constants.e, constants.hbar / constants.e / 1e-13

    def filled(e):
        return (1 - np.tanh((e - level) / (2 * heat))) / 2

    def kubo(photon):
        w = photon + 1j * damping
        breaks = sorted({abs(level), photon / 2})

        def integral(f):
            near = quad(f, 0, 5, points=breaks, limit=500, complex_func=True)[0]
            return near + quad(f, 5, np.inf, complex_func=True)[0]

        intraband = integral(lambda e: filled(e) + 1 - filled(-e)) / w
        interband = w * integral(lambda e: (filled(-e) - filled(e)) / (w * w - 4 * e * e))
        return 1j * constants.e**2 / (np.pi * constants.hbar) * (intraband + interband)

    energy = [0.004, 0.1, 0.6, 2]
    law = laws.graphene(energy, "eV", chemical_potential=level, tau=1e-13, temperature=kelvin)
    assert sheet_conductivity(law) == pytest.approx([kubo(e) for e in energy], rel=1e-3)


@pytest.mark.parametrize("kelvin", [0, 300])
def test_graphene_absorbs_pi_alpha_in_the_visible(kelvin):
    x = np.linspace(500, 600, 5000)
    law = laws.graphene(x, "nm", chemical_potential=0.1, tau=1e-12, temperature=kelvin)
    absorbed = sheet_conductivity(law).real / (constants.epsilon_0 * constants.c)
    assert absorbed == pytest.approx(np.pi * constants.alpha, rel=1e-3)


def test_conductivity_of_bulk_and_sheet():
    bulk = df.Spectrum.from_conductivity([1, 2], 4, "GHz", eps=[70, 68])
    assert bulk.eps == pytest.approx([70 + 71.900j, 68 + 35.950j], rel=1e-5)
    assert bulk.weights == "loss"
    sheet = df.Spectrum.from_conductivity(1, 4e-6 + 2e-6j, "GHz", thickness=1e-6)
    assert sheet.eps[0] == pytest.approx(1 - 35.950 + 71.900j, rel=1e-5)
    with pytest.raises(df.InputError, match="in metres"):
        df.Spectrum.from_conductivity(1, 6e-5, "um", thickness=0.34)
    with pytest.raises(df.InputError, match="gain"):
        df.Spectrum.from_conductivity(1, 1, "GHz", eps=50 - 10j)


FR4 = {"eps": 4.4, "tan_delta": 0.02, "at": 1}
RELAXING = {"eps_inf": 4, "delta_eps": 32, "tau": 7.2e-12}


@pytest.mark.parametrize("solver", [None, "openems", "gprmax", "meep"])
@pytest.mark.parametrize(
    ("law", "parameters"),
    [
        (laws.djordjevic_sarkar, FR4),
        (laws.djordjevic_sarkar, {"eps": 2.2, "tan_delta": 0.0009, "at": 10}),
        (laws.havriliak_negami, RELAXING | {"alpha": 0.9, "beta": 0.8}),
        (laws.jonscher, {"eps_inf": 4, "chi": 3, "exponent": 0.6, "at": 1}),
    ],
)
def test_default_fit_follows_the_loss(law, parameters, solver):
    data = law(GHZ, "GHz", **parameters)
    eps = df.fit(data, solver=solver).model.eps(data.energy)
    assert eps.imag == pytest.approx(data.eps.imag, rel=0.035)
    assert eps.real == pytest.approx(data.eps.real, rel=0.01)


@pytest.mark.parametrize(("solver", "error"), [(None, 0.002), ("meep", 0.01), ("openems", 0.2)])
def test_transparent_band_does_not_spoil_the_fit_of_an_edge(solver, error):
    x = np.geomspace(250, 1000, 100)
    data = laws.tauc_lorentz(x, "nm", eps_inf=1.5, gap=3.2, amplitude=250, energy=4.1, width=1.6)
    assert df.fit(data, solver=solver).model.eps(data.energy) == pytest.approx(data.eps, rel=error)


def test_saved_result_and_export_name_the_law(tmp_path):
    result = df.fit(laws.djordjevic_sarkar(GHZ, "GHz", **FR4), solver="gprmax")
    result.save(tmp_path / "fr4.json")
    assert df.load_result(tmp_path / "fr4.json") == result
    assert "tan_delta=0.02" in result.export("matlab")


@pytest.mark.parametrize(
    ("law", "parameters", "message"),
    [
        (laws.djordjevic_sarkar, FR4 | {"tan_delta": 2}, "not in percent"),
        (laws.djordjevic_sarkar, FR4 | {"tan_delta": -0.02}, "zero or more"),
        (laws.djordjevic_sarkar, FR4 | {"at": 1e9}, "unit of the band"),
        (laws.djordjevic_sarkar, FR4 | {"sigma": 1}, "more loss"),
        (laws.djordjevic_sarkar, FR4 | {"eps": "4"}, "finite real number"),
        (laws.havriliak_negami, RELAXING | {"alpha": 1.2}, "at most 1"),
        (laws.havriliak_negami, RELAXING | {"tau": 0}, "above zero"),
        (laws.havriliak_negami, RELAXING | {"tau": [1, 2], "beta": [1, 1, 1]}, "one value a term"),
        (laws.havriliak_negami, RELAXING | {"tau": [1] * 101}, "limit of 100"),
        (laws.cole_cole, RELAXING | {"alpha": 1}, "above zero"),
        (laws.jonscher, {"eps_inf": 4, "chi": 3, "exponent": 0, "at": 1}, "exponent"),
        (laws.sellmeier, {"b": 1, "c": 1e10}, "pole at"),
        (laws.cauchy, {"a": 1.5, "b": 1e12}, "in µm"),
        (laws.cole_cole, RELAXING | {"tau": 7.2, "alpha": 0.1}, "in seconds"),
        (laws.graphene, {"chemical_potential": 300, "tau": 1e-13}, "in eV"),
        (laws.graphene, {"chemical_potential": 0.1, "tau": 0}, "tau"),
        (
            laws.tauc_lorentz,
            {"eps_inf": 1, "gap": 1, "amplitude": 1, "energy": 3, "width": 0},
            "width",
        ),
    ],
)
def test_bad_parameters(law, parameters, message):
    with pytest.raises(df.InputError, match=message):
        law(GHZ, "GHz", **parameters)


def test_limit_of_points_holds():
    with pytest.raises(df.InputError, match="limit of 1,000,000"):
        laws.djordjevic_sarkar(np.linspace(1, 2, 1_000_001), "GHz", **FR4)
