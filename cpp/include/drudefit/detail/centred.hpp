// A model as centred differences step it: its limit of stability, and where it has gain.
//
// `warp` is (dt / 2 hbar)^2, or 1 / nyquist^2.
#pragma once

#include <cmath>
#include <vector>

#include "../options.hpp"
#include "../passivity.hpp"
#include "sections.hpp"

namespace drudefit::detail {

// The limit of CentredGrid, as constant + row . weights >= 0.
class StabilityLimit {
 public:
  explicit StabilityLimit(const Options& options) {
    if (!options.grid) return;
    share_ = options.grid->eps_inf_share;
    constant_ = options.grid->headroom + share_ * options.eps_inf.value_or(0);
  }

  double constant() const { return constant_; }

  void row(const Sections& sections, double warp, double* row) const {
    if (sections.free_eps_inf()) row[0] = share_;
    for (const Section& s : sections) {
      if (s.a != kNone) row[s.a] = -response(s, warp);
    }
  }

  // Adds factor times its derivatives with respect to log(w0).
  static void add_slope(const Sections& sections, const Vector& weights, double warp, double factor,
                        double* slope) {
    for (const Section& s : sections) {
      if (s.is_pair())
        slope[s.x_w0] -= factor * 2 * weights[s.a] * square(s.w0 * response(s, warp));
    }
  }

 private:
  static double response(const Section& s, double warp) { return warp / (1 - warp * square(s.w0)); }

  double share_ = 0, constant_ = 0;
};

// (a - i w b) / (w0^2 - w^2 - i w width)
struct Oscillator {
  double w0, width, a, b;
};

// Every interval of (2 / dt) sin(w dt / 2) where the stepped sum has gain. In the variable
// v = (2 / dt) tan(w dt / 2), a stepped oscillator is a constant plus an ordinary one with a
// complex weight, so the proof for those applies.
inline std::vector<Band> stepped_gain_bands(const std::vector<Oscillator>& oscillators,
                                            double warp) {
  Options options;
  options.eps_inf = 1;
  options.damping = Damping::kAny;
  options.ohm = true;
  double conductivity = 0;
  std::vector<double> rates, drude, debye, pair_x, pair_weights;
  for (const auto& [w0, width, a, b] : oscillators) {
    const double c = 1 / (1 - warp * w0 * w0);
    require(c > 0 && std::isfinite(c), "an oscillator is beyond the grid's highest frequency");
    const double new_a = a * c * c, new_b = (b + a * warp * width * c) * c;
    if (w0 > 0) {
      ++options.lorentz;
      pair_x.insert(pair_x.end(), {std::log(w0 * std::sqrt(c)), std::log(width * c + 1e-300)});
      pair_weights.insert(pair_weights.end(), {new_a, new_b});
    } else if (width > 0) {
      options.debye = ++options.drude;
      rates.push_back(std::log(width));
      drude.push_back(new_a);
      debye.push_back(new_b);
    } else {
      conductivity += b;
    }
  }
  const auto joined = [](std::initializer_list<std::vector<double>> parts) {
    std::vector<double> all;
    for (const auto& part : parts) all.insert(all.end(), part.begin(), part.end());
    return all;
  };
  Sections sections(options);
  sections.place(joined({rates, rates, pair_x}).data());
  const std::vector<double> weights = joined({{conductivity}, drude, debye, pair_weights});
  std::vector<Band> bands =
      gain_bands(sections.model(Eigen::Map<const Vector>(weights.data(), sections.weights()), 1));
  const auto to_sine = [&](double v) { return 1 / std::sqrt(1 / (v * v) + warp); };
  for (Band& band : bands) band = {to_sine(band.low), to_sine(band.high)};
  return bands;
}

// The steps at which a model for a grid is proved; the proof for no stepping closes the range. They
// are even up to `longest`, and close beside those at which the loss is imposed: where it touches
// zero at one step, it can dip below at the next.
inline std::vector<double> warps_to_prove(double longest, std::vector<double> imposed) {
  constexpr int kSteps = 12;
  std::vector<double> warps;
  for (int step = 1; step <= kSteps; ++step) warps.push_back(longest * step / kSteps);
  imposed.insert(imposed.end(), {0, longest});
  for (const double beside : imposed) {
    for (const double share : {-1. / 2, -1. / 8, -1. / 32, 1. / 32, 1. / 8, 1. / 2}) {
      const double warp = beside + share * longest / kSteps;
      if (warp > 0 && warp < longest) warps.push_back(warp);
    }
  }
  return warps;
}

}  // namespace drudefit::detail
