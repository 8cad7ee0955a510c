"""Runs under the Python that has Meep: `meep_jobs.py FILE` replaces FILE's job with its answer."""

import json
import sys
from pathlib import Path

import meep as mp
import numpy as np


def from_text(text):
    names = {}
    exec(text, names)
    return names["medium"]


def smoothing(text):
    return "set eps_averaging=False" not in text


def epsilon(text, parameters, length_unit_um, frequencies):
    """The diagonal of ε, as [real, imaginary], from the pasted text and from the object."""
    from drudefit.export.meep import medium
    from drudefit.model import Model

    models = [eval(each, {"Model": Model}) for each in parameters]
    media = from_text(text), medium(models, length_unit_um)
    found = np.array([[each.epsilon(frequency) for frequency in frequencies] for each in media])
    assert not (found * (1 - np.eye(3))).any()
    diagonal = np.einsum("mfii->mif", found)
    return [diagonal.real.tolist(), diagonal.imag.tolist()]


def reflectance(text, resolution, low, high, until):
    """A pulse meets a half-space. Gives R, and what is left of the field over its peak."""
    centre, width, probe = (low + high) / 2, high - low, mp.Vector3(z=-0.4)

    def simulation(geometry):
        pulse = mp.GaussianSource(centre, fwidth=1.5 * width)
        sim = mp.Simulation(
            cell_size=mp.Vector3(z=7),
            dimensions=1,
            resolution=resolution,
            boundary_layers=[mp.PML(1, side=mp.Low), mp.Absorber(3, side=mp.High)],
            sources=[mp.Source(pulse, mp.Ex, mp.Vector3(z=-0.8))],
            geometry=geometry,
            eps_averaging=smoothing(text),
        )
        return sim, sim.add_flux(centre, width, 21, mp.FluxRegion(probe))

    empty, incident = simulation([])
    empty.run(until=until)
    block = mp.Block(
        mp.Vector3(mp.inf, mp.inf, 4), center=mp.Vector3(z=2), material=from_text(text)
    )
    sim, reflected = simulation([block])
    sim.load_minus_flux_data(reflected, empty.get_flux_data(incident))
    peaks = []
    sim.run(
        mp.at_every(0.5, lambda sim: peaks.append(abs(sim.get_array(component=mp.Ex)).max())),
        until=until,
    )
    return {
        "frequencies": mp.get_flux_freqs(incident),
        "R": (-np.array(mp.get_fluxes(reflected)) / mp.get_fluxes(incident)).tolist(),
        "left": peaks[-1] / max(peaks),
    }


def growth(text, resolution, dimensions, courant=0.5, ball=False):
    """How much the field grows after a kick in a periodic cell, filled or holding a ball."""
    pixel = 1 / resolution
    side = (8 if ball else 4) * pixel
    size = mp.Vector3(z=side) if dimensions == 1 else mp.Vector3(*[side] * dimensions)
    kick = mp.CustomSource(lambda t: np.sin(3 * t / (courant * pixel)), end_time=4 * pixel)
    components = [mp.Ex] if dimensions == 1 else [mp.Ex, mp.Ez]
    medium = from_text(text)
    sim = mp.Simulation(
        cell_size=size,
        dimensions=dimensions,
        resolution=resolution,
        Courant=courant,
        k_point=mp.Vector3(),
        eps_averaging=smoothing(text),
        subpixel_maxeval=100,
        default_material=mp.air if ball else medium,
        geometry=[mp.Sphere(2.7 * pixel, material=medium)] if ball else [],
        sources=[mp.Source(kick, each, size * 0.13) for each in components],
    )
    sim.init_sim()
    # get_array would average neighbouring pixels, which hides a mode that alternates between them.
    points = [size * share for share in (0.03, 0.17, 0.29)]
    peaks = []
    while len(peaks) < 100 and (len(peaks) < 4 or peaks[-1] < 1e9 * max(peaks[:3])):
        for _ in range(11):
            sim.fields.step()
        peaks.append(max(abs(sim.get_field_point(c, at)) for c in components for at in points))
    return max(peaks[-20:]) / max(peaks[:3])


def valid_range(text):
    return list(from_text(text).valid_freq_range)


def library(name, frequencies):
    """The number of terms of one of Meep's own materials, and its ε as [real, imaginary]."""
    from meep import materials

    medium = getattr(materials, name)
    medium.valid_freq_range = mp.FreqRange(0, mp.inf)
    eps = np.array([medium.epsilon(frequency)[0, 0] for frequency in frequencies])
    return len(medium.E_susceptibilities), eps.real.tolist(), eps.imag.tolist()


def slab(text, resolution, frequencies, until):
    """R and T of a slab 1 thick. Its faces lie midway between the points of E."""
    low, high = min(frequencies), max(frequencies)

    def simulation(geometry):
        pulse = mp.GaussianSource((low + high) / 2, fwidth=1.5 * (high - low))
        sim = mp.Simulation(
            cell_size=mp.Vector3(z=4),
            dimensions=1,
            resolution=resolution,
            boundary_layers=[mp.PML(1)],
            sources=[mp.Source(pulse, mp.Ex, mp.Vector3(z=-0.9))],
            geometry=geometry,
        )
        places = (mp.FluxRegion(mp.Vector3(z=z)) for z in (-0.7, 0.8))
        return sim, *(sim.add_flux(frequencies, place) for place in places)

    empty, before, incident = simulation([])
    empty.run(until=20)
    size, centre = mp.Vector3(mp.inf, mp.inf, 1), mp.Vector3(z=0.5 / resolution)
    sim, reflected, passed = simulation([mp.Block(size, center=centre, material=from_text(text))])
    sim.load_minus_flux_data(reflected, empty.get_flux_data(before))
    sim.run(until=until)
    fluxes = np.array([mp.get_fluxes(reflected), mp.get_fluxes(passed)]) * [[-1], [1]]
    return (fluxes / mp.get_fluxes(incident)).tolist()


def closed_box(text, resolution, steps):
    """A disc between metal walls in 2D, kicked at all frequencies: late field over early."""
    pixel = 1 / resolution
    kick = mp.CustomSource(
        lambda t: np.cos(40 * (t / pixel) ** 2) * (4 * pixel - t), end_time=4 * pixel
    )
    components = (mp.Hz, mp.Ez)
    sim = mp.Simulation(
        cell_size=mp.Vector3(20 * pixel, 18 * pixel),
        resolution=resolution,
        geometry=[
            mp.Cylinder(5.7 * pixel, center=mp.Vector3(0.9, 0.3) * pixel, material=from_text(text))
        ],
        sources=[
            mp.Source(kick, c, mp.Vector3(x, 1.7) * pixel) for c in components for x in (-7.3, 2.4)
        ],
    )
    sim.init_sim()
    points = [mp.Vector3(x, y) * pixel for x in (-6.1, -4.6, 0.2, 6.5) for y in (-5.1, 0.4, 3.3)]
    sizes = []
    for _ in range(100):
        for _ in range(steps // 100 + 1):
            sim.fields.step()
        sizes.append(
            np.linalg.norm([sim.get_field_point(c, at) for c in components for at in points])
        )
        if not sizes[-1] < 1e9 * sizes[0]:
            return 1e9
    return float(np.mean(sizes[-20:]) / np.mean(sizes[:20]))


if __name__ == "__main__":
    mp.verbosity(0)
    file = Path(sys.argv[1])
    job, cases = json.loads(file.read_text())
    file.write_text(json.dumps([globals()[job](**case) for case in cases]))
