// Rows at which eps bends far more than it does at most: where a line may hide between samples.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "samples.hpp"

namespace drudefit::detail {

// Those whose weighted second difference is `prominence` times the median, the strongest first.
inline std::vector<std::size_t> spikes_of(const Columns& data, double prominence,
                                          std::size_t most) {
  if (data.size < 3) return {};
  std::vector<double> bend(data.size), weighted(data.size);
  for (std::size_t j = 1; j + 1 < data.size; ++j) {
    bend[j] = std::sqrt(std::norm(data.eps[j + 1] - 2.0 * data.eps[j] + data.eps[j - 1]));
    weighted[j] = bend[j] / std::min(data.error_real[j - 1], data.error_real[j + 1]);
  }
  std::vector<double> inner(weighted.begin() + 1, weighted.end() - 1);
  const auto median = inner.begin() + (inner.end() - inner.begin()) / 2;
  std::nth_element(inner.begin(), median, inner.end());

  std::vector<std::size_t> rows;
  for (std::size_t j = 1; j + 1 < data.size; ++j) {
    const bool is_top = bend[j] >= bend[j - 1] && bend[j] > bend[j + 1];
    if (is_top && weighted[j] > prominence * *median) rows.push_back(j);
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [&](auto a, auto b) { return weighted[a] > weighted[b]; });
  rows.resize(std::min(rows.size(), most));
  return rows;
}

}  // namespace drudefit::detail
