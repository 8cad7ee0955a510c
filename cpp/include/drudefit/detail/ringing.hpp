// Where a model does something between two samples that the data give no reason for.
//
// The bulge of an interval is the largest distance of eps from the straight line through the
// model's own two end values. Its allowance is the largest step of the data over the interval and
// its two neighbours, plus the model's two residuals at the ends, but at least 2% of |eps|.
#pragma once

#include <algorithm>
#include <complex>
#include <limits>
#include <vector>

#include "../model.hpp"

namespace drudefit::detail {

struct Bulge {
  std::size_t interval;  // from this sample to the next
  double energy;         // where it is largest
  double ratio;          // to the allowance
};

class RingingSearch {
 public:
  using Complex = std::complex<double>;

  // `energy` is ascending. The arrays must outlive this.
  RingingSearch(const Model& model, const double* energy, const Complex* eps, std::size_t size)
      : energy_(energy), eps_(eps), size_(size), eps_inf_(model.eps_inf) {
    check(model);
    add({0, 0}, conductivity(model, 0));
    for (std::size_t d = 0; d < model.gamma.size(); ++d) {
      add({0, -model.gamma[d]}, -model.sigma_drude[d]);
    }
    for (std::size_t k = 0; k < model.poles.size(); ++k) {
      add(model.poles[k], model.sigma[k]);
      add(-std::conj(model.poles[k]), std::conj(model.sigma[k]));
    }
  }

  // Every interval whose bulge exceeds `threshold` times its allowance, ascending.
  std::vector<Bulge> run(double threshold) const {
    std::vector<Bulge> found;
    for (std::size_t first = 0; first + 1 < size_; first += kBlock) {
      const std::size_t last = std::min(first + kBlock, size_ - 1);
      if (most_bulge(first, last) < threshold * kShare * kLeastEps) continue;
      Complex right = at(energy_[first]);
      for (std::size_t j = first; j < last; ++j) {
        const Complex left = right;
        right = at(energy_[j + 1]);
        const double allowed = allowance(j, left, right);
        if (most_bulge(j, j + 1) < threshold * allowed) continue;
        Bulge bulge = largest_bulge(j, left, right);
        bulge.ratio /= allowed;
        if (!(bulge.ratio <= threshold)) found.push_back(bulge);
      }
    }
    return found;
  }

 private:
  // i weight / (w - position)
  struct Pole {
    Complex position, weight;
    double size;  // of the weight
  };
  static constexpr std::size_t kBlock = 32;
  static constexpr double kShare = 0.02, kLeastEps = 0.1;
  // Steps this short, in units of the distance to the nearest pole, miss under 1% of a bulge.
  static constexpr double kStep = 0.1;

  static double length(Complex z) { return std::sqrt(square(z.real()) + square(z.imag())); }

  void add(Complex position, Complex weight) {
    if (weight != 0.0) poles_.push_back({position, weight, length(weight)});
  }

  Complex at(double w) const {
    double real = eps_inf_, imag = 0;
    for (const auto& [position, weight, size] : poles_) {
      const double x = w - position.real(), y = -position.imag(), scale = 1 / (x * x + y * y);
      real += (weight.real() * y - weight.imag() * x) * scale;
      imag += (weight.real() * x + weight.imag() * y) * scale;
    }
    return {real, imag};
  }

  // The squared distance of a pole from a stretch of the real axis.
  static double distance2(const Pole& pole, double low, double high) {
    const double real = pole.position.real();
    return square(real - std::clamp(real, low, high)) + square(pole.position.imag());
  }

  double distance(double low, double high) const {
    double nearest = std::numeric_limits<double>::max();
    for (const Pole& pole : poles_) nearest = std::min(nearest, distance2(pole, low, high));
    return std::sqrt(nearest);
  }

  // A chord of length h misses a curve by at most h^2 / 8 times its second derivative. This
  // settles nearly all of a long spectrum without evaluating the model.
  double most_bulge(std::size_t first, std::size_t last) const {
    double gap = 0, bend = 0;
    for (std::size_t j = first; j < last; ++j) gap = std::max(gap, energy_[j + 1] - energy_[j]);
    for (const Pole& pole : poles_) {
      const double d2 = distance2(pole, energy_[first], energy_[last]);
      bend += 2 * pole.size / (d2 * std::sqrt(d2));
    }
    return gap * gap / 8 * bend;
  }

  Bulge largest_bulge(std::size_t j, Complex left, Complex right) const {
    const double low = energy_[j], high = energy_[j + 1], gap = high - low;
    Bulge largest{j, low, 0};
    const auto probe = [&](double w) {
      const double size = length(at(w) - left - (right - left) * ((w - low) / gap));
      if (!(size <= largest.ratio)) largest = {j, w, size};
    };
    if (gap < kStep * distance(low, high)) {  // a parabola, highest in the middle
      probe(low + gap / 2);
      return largest;
    }
    for (double w = low; w < high;) {
      probe(w);
      w += std::max(std::min(kStep * distance(w, w), gap / 12), 1e-14 * w);
    }
    return largest;
  }

  double allowance(std::size_t j, Complex left, Complex right) const {
    double step = 0;
    for (std::size_t i = j > 0 ? j - 1 : 0; i <= j + 1 && i + 1 < size_; ++i) {
      step = std::max(step, length(eps_[i + 1] - eps_[i]));
    }
    const double missed = length(left - eps_[j]) + length(right - eps_[j + 1]);
    const double size =
        std::min({length(left), length(right), length(eps_[j]), length(eps_[j + 1])});
    return std::max(step + missed, kShare * std::max(size, kLeastEps));
  }

  const double* energy_;
  const Complex* eps_;
  std::size_t size_;
  double eps_inf_;
  std::vector<Pole> poles_;
};

}  // namespace drudefit::detail
