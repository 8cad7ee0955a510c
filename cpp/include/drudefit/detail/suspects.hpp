// Rows that leave the run of n or k by more than the rows further on do: a first, cheap screen for
// outliers, which neighbourhoods.hpp then judges one by one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>
#include <vector>

namespace drudefit::detail {

class SuspectSearch {
 public:
  using Row = std::ptrdiff_t;

  // `index` is n + ik, and `least` the least change of eps that matters, at three rows or more. A
  // slipped digit counts from the share `slip_share` of that on.
  SuspectSearch(const std::complex<double>* index, const double* least, Row size, double slip_share)
      : index_(index),
        least_(least),
        last_(size - 1),
        slip_share_(slip_share),
        bends_(at(0, size)) {
    for (Row row = 0; row <= last_; ++row) {
      for (const int part : {0, 1}) bends_[at(part, row)] = bend(part, row);
    }
  }

  // The worst first.
  std::vector<Row> run() const {
    std::vector<std::pair<double, Row>> found;
    for (Row row = 0; row <= last_; ++row) {
      const double height = std::max(jump(0, row), jump(1, row));
      // The middle of three bad rows is straight.
      if (height > 0 && (is_bent(row) || (row > 0 && is_bent(row - 1)))) {
        found.emplace_back(-height, row);
      }
    }
    std::sort(found.begin(), found.end());
    std::vector<Row> rows;
    for (const auto& each : found) rows.push_back(each.second);
    return rows;
  }

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  static std::size_t at(int part, Row row) { return static_cast<std::size_t>(2 * row + part); }

  bool is_bent(Row row) const {
    return bend(0, row) > least(0, row) || bend(1, row) > least(1, row);
  }

  // Part 0 is n, and part 1 is k. Past the ends they stay constant.
  double value(int part, Row row) const {
    const std::complex<double> index = index_[std::clamp<Row>(row, 0, last_)];
    return part == 0 ? index.real() : index.imag();
  }

  double bend(int part, Row row) const {
    return std::abs(value(part, row + 1) - 2 * value(part, row) + value(part, row - 1));
  }

  // Half the least change of n or k that matters. A bad row's own error is bad too.
  double least(int part, Row row) const {
    const auto own = [&](Row j) {
      return least_[j] / (4 * std::max(std::abs(value(0, j)), std::abs(value(1, j))) + 1e-300);
    };
    const Row beside = row == 0 ? 1 : row - 1;
    const double change = std::min(own(row), own(beside));
    return std::clamp(std::abs(value(part, beside)) / 3, change * slip_share_, change);
  }

  // From the median of seven rows; zero if that is usual there, or does not matter.
  double jump(int part, Row row) const {
    double lowest = kInfinity, usual = kInfinity;  // the second lowest bend further on
    for (const Row offset : {-7, -5, -3, 3, 5, 7}) {
      const double further = bends_[at(part, std::clamp<Row>(row + offset, 1, last_ - 1))];
      usual = std::min(usual, std::max(lowest, further));
      lowest = std::min(lowest, further);
    }
    double height = bend(part, row);
    if (row > 0 && row < last_) {
      std::array<double, 7> window;
      double farthest = 0;
      for (Row i = 0; i < 7; ++i) {
        const double offset = value(part, row + i - 3) - value(part, row);
        window[static_cast<std::size_t>(i)] = offset;
        farthest = std::max(farthest, std::abs(offset));
      }
      if (farthest <= 8 * usual) return 0;
      std::nth_element(window.begin(), window.begin() + 3, window.end());
      height = std::abs(window[3]);
    }
    return height > 8 * usual && height > least(part, row) / 2 ? height : 0;
  }

  const std::complex<double>* index_;
  const double* least_;
  Row last_;
  double slip_share_;
  std::vector<double> bends_;
};

}  // namespace drudefit::detail
