// Where a table is sampled finely over a short stretch only, as across one narrow line.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace drudefit::detail {

struct Cluster {
  double low, high;  // its first and last energy
  double gap;        // the widest within it
};

// Runs of three samples or more, no longer than the factor `longest`, with a far wider gap on both
// sides than any within. `energy` is ascending, and so are they.
inline std::vector<Cluster> clusters_of(const double* energy, std::size_t size, double longest) {
  constexpr double kApart = 6;
  std::vector<Cluster> found;
  for (std::size_t first = 1; first + 3 < size; ++first) {
    const double before = energy[first] - energy[first - 1];
    double widest = 0;
    for (std::size_t last = first + 1; last + 1 < size; ++last) {
      widest = std::max(widest, energy[last] - energy[last - 1]);
      if (kApart * widest > before || energy[last] > longest * energy[first]) break;
      if (last > first + 1 && widest > 0 && energy[last + 1] - energy[last] >= kApart * widest) {
        found.push_back({energy[first], energy[last], widest});
        first = last;
        break;
      }
    }
  }
  return found;
}

}  // namespace drudefit::detail
