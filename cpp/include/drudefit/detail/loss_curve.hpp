// The loss of a model between zero and infinite frequency, and the dips in it.
//
// The loss is Im eps (w^2 + knee) / w: it has the sign of Im eps, is linear in the weights, and
// stays finite at both ends. It is sampled at steps proportional to the distance from the nearest
// pole, which resolves it however narrow a line is.
//
// Centred differences with a step dt keep w^2 = (2 / dt)^2 sin^2(w dt / 2) as the variable, and
// turn the w^2 beside the width into w^2 (1 - warp w^2), with warp = (dt / 2)^2. Zero is no
// stepping.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "lanes.hpp"
#include "sections.hpp"

namespace drudefit::detail {

class LossCurve {
 public:
  explicit LossCurve(const Sections& sections)
      : capacity_(512 + 256 * sections.count()),
        grid_(2 * capacity_),
        loss_(2 * capacity_),
        factors_(4, sections.count()) {
    marks_.reserve(2 * static_cast<std::size_t>(sections.count()) + 1);
  }

  // Lays the grid for these poles. It also gets the frequencies in `extra`.
  void place(const Sections& sections, const std::vector<double>& extra, bool sparse) {
    double slowest = std::numeric_limits<double>::max(), fastest = 0;
    bool conducts = false;
    marks_.clear();
    const auto mark = [&](double real, double depth, double size) {
      marks_.push_back({real, std::max(depth, 1e-10 * size)});
      slowest = std::min(slowest, size);
      fastest = std::max(fastest, size);
    };
    for (const Section& s : sections) {
      conducts |= !s.is_pair() && (s.a != kNone || s.x_width == kNone);
      if (s.real > 0) {
        mark(s.real, s.width / 2, s.w0);
      } else if (s.width > 0) {
        const double fast = s.width / 2 + std::sqrt(std::abs(square(s.width / 2) - square(s.w0)));
        mark(0, fast, fast);
        if (s.is_pair()) mark(0, square(s.w0) / fast, square(s.w0) / fast);
      }
    }
    if (marks_.empty()) mark(0, 1, 1);
    knee_ = conducts ? 0 : square(slowest);

    // Far from all poles the loss is a short series in w^2 or 1 / w^2, so the steps can grow.
    size_ = 0;
    grid_[size_++] = slowest / kFar;
    const double reach = sparse ? 16 : 256, step = sparse ? kSparseStep : kStep;
    for (double w = slowest / reach; w < reach * fastest && size_ < capacity_;) {
      grid_[size_++] = w;
      w += std::min(w, step * distance(w) * std::max(1.0, w * (0.5 / fastest)));
    }
    grid_[size_++] = fastest * kFar;
    for (const double w : extra) {
      if (size_ + kLanes < grid_.size()) grid_[size_++] = w;
    }
    if (!extra.empty()) std::sort(grid_.data(), grid_.data() + size_);
    for (Index i = size_; i < padded(size_); ++i) grid_[i] = grid_[size_ - 1];
  }

  // The length on which the loss varies at w: about the distance to the nearest pole.
  double distance(double w) const {
    double nearest = std::numeric_limits<double>::max();
    for (const Mark& pole : marks_) {
      nearest = std::min(nearest, std::max(std::abs(w - pole.real), pole.depth));
    }
    return nearest;
  }

  bool is_tail(double w, double warp) const {
    return w <= grid_[1] || w >= grid_[size_ - 2] || warp * w * w > 0.95;
  }

  // Appends every local minimum that may reach zero, after `zooms` rounds of refinement.
  void find_dips(const Sections& sections, const Vector& weights, double warp, int zooms,
                 std::vector<double>& dips) {
    warp_ = warp;
    for (Index k = 0; k < sections.count(); ++k) {
      const Section& s = sections[k];
      factors_.col(k) << square(s.w0), square(s.width), weight(weights, s.a) * s.width,
          weight(weights, s.b);
    }
    // A stepped curve ends at the frequency of a field that alternates.
    const double top = warp > 0 ? 1 / std::sqrt(warp) : grid_[size_ - 1];
    const Index last = std::lower_bound(&grid_[2], &grid_[size_ - 1], top) - grid_.data();
    const double displaced = std::exchange(grid_[last], top);
    sample(grid_.data(), loss_.data(), last + 1);
    const double* f = loss_.data();
    if (f[0] <= f[1]) dips.push_back(grid_[0]);
    if (f[last] < f[last - 1]) dips.push_back(top);
    for (Index i = 1; i < last; ++i) {
      if (f[i] < f[i - 1] && f[i] <= f[i + 1] &&
          f[i] < 0.7 * std::max(f[i - 1], f[i + 1]) + 0.3 * std::min(f[i], 0.0) &&
          dips.size() < dips.capacity()) {
        dips.push_back(zoom(grid_[i - 1], std::min(grid_[i + 1], 2 * grid_[i]), zooms));
      }
    }
    grid_[last] = displaced;
  }

  // The loss at w is row . weights.
  void row(const Sections& sections, double w, double warp, double* row) const {
    for (const Section& s : sections) {
      const double d = square(s.w0) - w * w,
                   q = (w * w + knee_) / (d * d + square(w * s.width) * (1 - warp * w * w));
      if (s.a != kNone) row[s.a] = s.width * q;
      if (s.b != kNone) row[s.b] = -d * q;
    }
  }

  // Adds factor times the derivatives of the loss at w with respect to log(w0) and log(width).
  void add_slope(const Sections& sections, const Vector& weights, double w, double warp,
                 double factor, double* slope) const {
    for (const Section& s : sections) {
      const double a = weight(weights, s.a), b = weight(weights, s.b), u = w * w;
      const double damped = u * (1 - warp * u);
      const double d = square(s.w0) - u, q = 1 / (d * d + damped * square(s.width));
      const double term = (a * s.width - b * d) * q, scale = factor * (u + knee_) * q;
      if (s.is_pair()) slope[s.x_w0] -= scale * 2 * square(s.w0) * (b + 2 * d * term);
      if (s.x_width != kNone)
        slope[s.x_width] += scale * s.width * (a - 2 * damped * s.width * term);
    }
  }

 private:
  struct Mark {
    double real, depth;
  };
  static constexpr double kStep = 0.3, kSparseStep = 0.5;
  static constexpr double kFar = 1e6;  // stands for zero and infinity: the loss is even in w

  void sample(const double* at, double* loss, Index size) const {
    const double *const first = factors_.data(), *const end = first + factors_.size();
    for (Index i = 0; i < size; i += kLanes) {
      const Lanes w = Lanes::load(at + i), u = w * w;
      const Lanes damped = u - Lanes::all(warp_) * u * u;
      Lanes sum = Lanes::all(0);
      for (const double* f = first; f != end; f += 4) {
        const Lanes d = Lanes::all(f[0]) - u;
        sum += (Lanes::all(f[2]) - Lanes::all(f[3]) * d) *
               reciprocal(d * d + damped * Lanes::all(f[1]));
      }
      (sum * (u + Lanes::all(knee_))).store(loss + i);
    }
  }

  // Narrows the bracket eight points at a time, and ends on the vertex of a parabola.
  double zoom(double low, double high, int zooms) const {
    std::array<double, 8> w, f;
    for (int round = 1;; ++round) {
      const double step = (high - low) / 7;
      for (std::size_t i = 0; i < 8; ++i) w[i] = low + step * static_cast<double>(i);
      sample(w.data(), f.data(), 8);
      const auto i =
          static_cast<std::size_t>(std::min_element(f.begin() + 1, f.end() - 1) - f.begin());
      const double bend = f[i - 1] - 2 * f[i] + f[i + 1];
      const double shift = bend > 0 ? std::clamp((f[i - 1] - f[i + 1]) / (2 * bend), -1.0, 1.0) : 0;
      const double vertex = w[i] + shift * step;
      if (round == zooms) return vertex;
      low = std::max(low, vertex - step / 2);
      high = std::min(high, vertex + step / 2);
    }
  }

  Index capacity_, size_ = 0;
  double knee_ = 0, warp_ = 0;
  Vector grid_, loss_;
  Eigen::Matrix4Xd factors_;  // w0^2, width^2, a width and b of each section
  std::vector<Mark> marks_;
};

}  // namespace drudefit::detail
