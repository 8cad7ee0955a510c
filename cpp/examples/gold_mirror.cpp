// The reflectance of gold at normal incidence, from a pulse in a one-dimensional Yee scheme.
//
//   gold_mirror [CELL_NM]
//
// Prints the photon energy in eV, the simulated reflectance, and that of Fresnel's formula.
#include <cmath>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include <drudefit/stepping.hpp>

namespace {

using Complex = std::complex<double>;

constexpr double kLightSpeed = 299792458.0;  // m/s
constexpr double kHbar = 6.582119569e-16;    // eV s

// Rakic et al., Applied Optics 37, 5271 (1998), as Meep's materials library lists it.
drudefit::Model gold() {
  const double plasma2 = 9.03 * 9.03;
  const double lines[][3] = {{0.024, 0.415, 0.241},
                             {0.010, 0.830, 0.345},
                             {0.071, 2.969, 0.870},
                             {0.601, 4.304, 2.494},
                             {4.384, 13.32, 2.214}};
  drudefit::Model model{1, {0.053}, {0.760 * plasma2 / 0.053}, {}, {}, 0};
  for (const auto& [f, frequency, damping] : lines) {
    const double centre = std::sqrt(frequency * frequency - damping * damping / 4);
    model.poles.emplace_back(centre, -damping / 2);
    model.sigma.emplace_back(0, f * plasma2 / (2 * centre));
  }
  return model;
}

// A single cycle, whose spectrum peaks near 2 eV.
double pulse(double time) {
  const double x = time / 0.4e-15 - 6;
  return x * std::exp(-x * x);
}

}  // namespace

int main(int argc, char** argv) {
  const double cell = 1e-9 * (argc > 1 ? std::atof(argv[1]) : 2);
  if (argc > 2 || !(cell >= 0.1e-9 && cell <= 20e-9)) {
    std::fputs("usage: gold_mirror [CELL_NM], with a cell from 0.1 to 20 nm\n", stderr);
    return 1;
  }
  // At the Courant limit a wave in vacuum moves one cell a step, so the open end is exact.
  const double dt = cell / kLightSpeed;
  const drudefit::Model model = gold();
  const drudefit::Stepping medium = drudefit::stepping(model, dt);

  // Two cells of vacuum, then gold too thick to see through. H is in units of E, times Z0.
  const std::size_t surface = 2, cells = surface + static_cast<std::size_t>(400e-9 / cell);
  std::vector<double> e(cells + 1), h(cells), incident, reflected;
  std::vector<Complex> state(cells * medium.decay.size());
  for (double n = 0; n * dt < 100e-15; ++n) {
    incident.push_back(pulse(n * dt));
    reflected.push_back(e[0] - incident.back());
    for (std::size_t i = 0; i < cells; ++i) h[i] += e[i] - e[i + 1];
    e[0] = pulse((n + 1) * dt) + e[1] - pulse((n - 1) * dt);
    for (std::size_t i = 1; i < cells; ++i) {
      const double change = h[i - 1] - h[i];
      Complex* own = state.data() + i * medium.decay.size();
      e[i] = i < surface ? e[i] + change : medium.advance(e[i], change, own);
    }
  }

  std::puts("# eV  FDTD      Fresnel");
  for (double energy = 1; energy <= 4; energy += 0.25) {
    Complex in = 0, out = 0;
    for (std::size_t n = 0; n < incident.size(); ++n) {
      const Complex phase = std::polar(1.0, energy / kHbar * dt * static_cast<double>(n));
      in += incident[n] * phase;
      out += reflected[n] * phase;
    }
    const Complex index = std::sqrt(model.eps(energy));
    std::printf("%.2f  %.6f  %.6f\n", energy, std::norm(out / in),
                std::norm((1.0 - index) / (1.0 + index)));
  }
}
