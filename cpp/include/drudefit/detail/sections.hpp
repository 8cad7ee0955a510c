// The poles, and the coordinates x in which they are optimised.
//
// Every term of the model is one second-order section, (a - i w b) / (w0^2 - w^2 - i w width),
// linear in its weights a and b:
//
//   Ohm      w0 = 0, width = 0, a = 0      Debye    w0 = 0, a = 0
//   Drude    w0 = 0, b = 0                 Lorentz  b = 0 if classical
//
// x holds log(width) of each Drude and then each Debye term, and two numbers per pair: log(w0)
// and either log(width), if any damping is allowed, or log(-Im pole / Re pole). Every x is
// causal, and every limit on the poles is a box.
#pragma once

#include <algorithm>
#include <complex>
#include <vector>

#include "../model.hpp"
#include "../options.hpp"
#include "lanes.hpp"
#include "require.hpp"

namespace drudefit::detail {

inline constexpr Index kNone = -1;

struct Section {
  Index a = kNone, b = kNone;           // positions among the weights
  Index x_w0 = kNone, x_width = kNone;  // positions in x
  double w0 = 0, width = 0;             // eV
  double real = 0;                      // Re pole; zero if overdamped
  double width_per_x = 1;               // d log(width) / d x[x_width]

  bool is_pair() const { return x_w0 != kNone; }
};

inline double weight(const Vector& weights, Index at) { return at == kNone ? 0 : weights[at]; }

class Sections {
 public:
  explicit Sections(const Options& options)
      : polar_(options.damping != Damping::kAny), free_eps_inf_(!options.eps_inf) {
    weights_ = free_eps_inf_ ? 1 : 0;
    if (options.ohm) list_.push_back({kNone, weights_++});
    for (int d = 0; d < options.drude; ++d) list_.push_back({weights_++, kNone, kNone, size_++});
    for (int d = 0; d < options.debye; ++d) list_.push_back({kNone, weights_++, kNone, size_++});
    for (int k = 0; k < options.lorentz; ++k) {
      const bool has_b = traits(options.lineshape).complex_weights;
      list_.push_back({weights_++, has_b ? weights_++ : kNone, size_++, size_++});
    }
  }

  Index size() const { return size_; }
  Index weights() const { return weights_; }  // a free eps_inf is the first
  bool free_eps_inf() const { return free_eps_inf_; }
  Index count() const { return static_cast<Index>(list_.size()); }
  const Section& operator[](Index k) const { return list_[static_cast<std::size_t>(k)]; }
  auto begin() const { return list_.begin(); }
  auto end() const { return list_.end(); }

  void place(const double* x) {
    const auto exp = [&](Index at) { return std::exp(std::clamp(x[at], -60.0, 60.0)); };
    for (Section& s : list_) {
      if (s.x_width == kNone) continue;
      s.width = exp(s.x_width);
      if (!s.is_pair()) continue;
      s.w0 = exp(s.x_w0);
      if (polar_) {
        const double tangent = s.width;
        s.width_per_x = 1 / (1 + tangent * tangent);
        s.real = s.w0 * std::sqrt(s.width_per_x);
        s.width = 2 * s.real * tangent;
      } else {
        s.real = std::sqrt(std::max(0.0, square(s.w0) - square(s.width / 2)));
      }
    }
  }

  // Derivatives are summed with respect to log(w0) and log(width). This takes them to x.
  void chain(double* derivative, Index step = 1) const {
    if (!polar_) return;
    for (const Section& s : list_) {
      if (!s.is_pair()) continue;
      derivative[s.x_w0 * step] += derivative[s.x_width * step];
      derivative[s.x_width * step] *= s.width_per_x;
    }
  }

  Model model(const Vector& weights, const std::optional<double>& eps_inf) const {
    Model model;
    model.eps_inf = eps_inf ? *eps_inf : weights[0];
    std::vector<std::pair<double, double>> relaxations;  // r / (gamma - i w), as (gamma, r)
    for (const Section& s : list_) {
      const double a = weight(weights, s.a), b = weight(weights, s.b);
      if (s.x_width == kNone) {
        model.sigma_ohm = b;
      } else if (s.a == kNone) {
        relaxations.emplace_back(s.width, b);
      } else if (!s.is_pair()) {
        model.gamma.push_back(s.width);
        model.sigma_drude.push_back(a / s.width);
      } else if (s.width < 2 * s.w0 || polar_) {
        const double real = std::max(s.real, kCritical * s.w0);
        model.poles.emplace_back(real, -s.width / 2);
        model.sigma.emplace_back(b / 2, (a - b * s.width / 2) / (2 * real));
      } else {
        const double root = std::sqrt(square(s.width / 2) - square(s.w0));
        const double fast = s.width / 2 + std::max(root, kCritical * s.w0);
        const double slow = square(s.w0) / fast, r = (a - b * slow) / (fast - slow);
        relaxations.emplace_back(slow, r);
        relaxations.emplace_back(fast, b - r);
      }
    }
    add_relaxations(relaxations, model);
    return model;
  }

 private:
  // A double pole has no partial fractions, so critical damping is missed by this much.
  static constexpr double kCritical = 1e-6;

  // Rounded to one binary grid, the weights cancel their pole at zero exactly, in any order.
  static void add_relaxations(const std::vector<std::pair<double, double>>& terms, Model& model) {
    double size = 1e-200, sum = 0;
    for (const auto& term : terms) size += std::abs(term.second);
    const double grid = std::ldexp(1.0, std::ilogb(size) - 50);
    for (const auto& [gamma, r] : terms) {
      model.gamma.push_back(gamma);
      model.sigma_drude.push_back(-std::round(r / grid) * grid);
      sum -= model.sigma_drude.back();
    }
    model.sigma_ohm += sum;
  }

  std::vector<Section> list_;
  Index size_ = 0, weights_ = 0;
  bool polar_, free_eps_inf_;
};

}  // namespace drudefit::detail
