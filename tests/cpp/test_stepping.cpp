#include <doctest/doctest.h>

#include <drudefit/stepping.hpp>
#include <limits>
#include <random>

using namespace drudefit;
using Complex = std::complex<double>;
using doctest::Approx;

namespace {

constexpr double kHbar = 6.582119569509067e-16;  // eV s

// Drude, Debye, overdamped, a pair of complex weight and Ohm, each with loss to spare.
const Model kMixed{2, {0.3, 1.5, 0.5, 6}, {90, -6, -3, 3}, {{2.7, -0.4}}, {{0.1, 1.5}}, 6.5};
const Model kLossless{1.5, {}, {}, {{0.3, 0}, {9, 0}}, {{0, 0.2}, {0, 5}}, 0};

// E after D has risen smoothly for one unit of time, 1/eV.
double field_after_ramp(const Model& model, int steps) {
  const Stepping medium = stepping(model, kHbar / steps);
  std::vector<Complex> state(medium.decay.size());
  const auto displacement = [&](int n) { return std::pow(std::sin(1.0 * n / steps), 2); };
  double field = 0;
  for (int n = 0; n < steps; ++n) {
    field = medium.advance(field, displacement(n + 1) - displacement(n), state.data());
  }
  return field;
}

// The largest field that noise reaches between two mirrors, at a fraction of the Courant limit.
double peak_in_cavity(const Model& model, double time_step, double fraction) {
  const std::size_t cells = 40;
  const Stepping medium = stepping(model, time_step);
  const double courant = fraction * std::sqrt(model.eps_inf);
  std::vector<double> e(cells + 1), h(cells);
  std::vector<Complex> state(cells * medium.decay.size());
  std::mt19937 random(1);
  for (double& value : h) value = std::uniform_real_distribution<double>(-1, 1)(random);
  double peak = 0;
  for (int n = 0; n < 4000 && peak < 1e9; ++n) {
    for (std::size_t i = 1; i < cells; ++i) {
      e[i] = medium.advance(e[i], courant * (h[i - 1] - h[i]), &state[i * medium.decay.size()]);
      peak = std::max(peak, std::abs(e[i]));
    }
    for (std::size_t i = 0; i < cells; ++i) h[i] += courant * (e[i] - e[i + 1]);
  }
  return peak;
}

}  // namespace

TEST_CASE("a stepped wave sees eps at the warped frequency") {
  for (const double dt : {0.05, 0.5, 1.4}) {
    const double w = 2;
    const Stepping medium = stepping(kMixed, dt * kHbar);
    const Complex eps = kMixed.eps(2 / dt * std::tan(w * dt / 2));
    const auto wave = [&](int n) { return std::polar(1.0, -w * dt * n); };
    std::vector<Complex> state(medium.decay.size());
    const int steps = 20000;
    double field = 0;
    for (int n = 0; n < steps; ++n) {
      field = medium.advance(field, (eps * (wave(n + 1) - wave(n))).real(), state.data());
    }
    CHECK(field == Approx(wave(steps).real()).epsilon(1e-9));
  }
}

TEST_CASE("stepping converges at second order") {
  for (const Model& model : {kMixed, kLossless}) {
    const double coarse = field_after_ramp(model, 200), middle = field_after_ramp(model, 400);
    CHECK((coarse - middle) / (middle - field_after_ramp(model, 800)) == Approx(4).epsilon(0.01));
  }
}

TEST_CASE("a Yee scheme is stable up to the Courant limit of eps_inf, and no further") {
  for (const Model& model : {kMixed, kLossless}) {
    for (const double dt : {1e-21, 1e-17, 1e-15, 1e-12}) CHECK(peak_in_cavity(model, dt, 1) < 100);
    CHECK(peak_in_cavity(model, 1e-17, 1.02) > 1e6);
  }
}

TEST_CASE("a medium without poles needs no state") {
  Model glass;
  glass.eps_inf = 4;
  CHECK(stepping(glass, 1e-17).advance(1, 2, nullptr) == 1.5);
}

TEST_CASE("stepping refuses what cannot be stepped") {
  using Limits = std::numeric_limits<double>;
  for (const double dt : {0.0, -1e-17, Limits::infinity(), Limits::quiet_NaN(), Limits::max()}) {
    CHECK_THROWS_AS(stepping(kMixed, dt), std::invalid_argument);
  }
  CHECK_THROWS_AS(stepping({0, {}, {}, {}, {}, 0}, 1e-17), std::invalid_argument);
  CHECK_THROWS_AS(stepping({1, {0.1}, {}, {}, {}, 0}, 1e-17), std::invalid_argument);
  CHECK_THROWS_AS(stepping({1, {}, {}, {}, {}, -1}, 1e-14), std::invalid_argument);
}
