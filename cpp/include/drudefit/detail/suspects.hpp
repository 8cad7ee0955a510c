// Rows that leave the run of n or k by more than the rows further on do: a first, cheap screen for
// outliers, which python/drudefit/assess/neighbours.py then judges one by one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

namespace drudefit::detail {

class SuspectSearch {
 public:
  using Row = std::ptrdiff_t;

  // `index` is n + ik, and `least` the least change of eps that matters, at three rows or more. A
  // slipped digit counts from the share `slip_share` of that on.
  SuspectSearch(const std::complex<double>* index, const double* least, Row size, double slip_share)
      : index_(index), least_(least), last_(size - 1), slip_share_(slip_share) {}

  // The worst first.
  std::vector<Row> run() const {
    std::vector<std::pair<double, Row>> found;
    bool bent_before = false;
    for (Row row = 0; row <= last_; ++row) {
      const bool bent = bend(0, row) > least(0, row) || bend(1, row) > least(1, row);
      // The middle of three bad rows is straight.
      if (std::exchange(bent_before, bent) || bent) {
        if (const double height = std::max(jump(0, row), jump(1, row)); height > 0) {
          found.emplace_back(-height, row);
        }
      }
    }
    std::sort(found.begin(), found.end());
    std::vector<Row> rows;
    for (const auto& each : found) rows.push_back(each.second);
    return rows;
  }

 private:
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
    const auto own = [&](Row at) {
      return least_[at] / (4 * std::max(std::abs(value(0, at)), std::abs(value(1, at))) + 1e-300);
    };
    const Row beside = row == 0 ? 1 : row - 1;
    const double change = std::min(own(row), own(beside));
    return std::clamp(std::abs(value(part, beside)) / 3, change * slip_share_, change);
  }

  // From the median of seven rows; zero if that is usual there, or does not matter.
  double jump(int part, Row row) const {
    std::array<double, 6> further;
    for (Row i = 0; i < 6; ++i) {
      const Row offset = i < 3 ? 2 * i - 7 : 2 * i - 3;
      further[static_cast<std::size_t>(i)] =
          bend(part, std::clamp<Row>(row + offset, 1, last_ - 1));
    }
    std::nth_element(further.begin(), further.begin() + 1, further.end());
    std::array<double, 7> window;
    for (Row i = 0; i < 7; ++i) window[static_cast<std::size_t>(i)] = value(part, row + i - 3);
    std::nth_element(window.begin(), window.begin() + 3, window.end());
    const bool is_end = row == 0 || row == last_;
    const double height = is_end ? bend(part, row) : std::abs(value(part, row) - window[3]);
    return height > std::max(8 * further[1], least(part, row) / 2) ? height : 0;
  }

  const std::complex<double>* index_;
  const double* least_;
  Row last_;
  double slip_share_;
};

}  // namespace drudefit::detail
