// How far one row of n and k lies from the straight line through the rows beside it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace drudefit::detail {

struct Departure {
  std::complex<double> line;   // n + ik at the row, on the line through the rows on either side
  std::array<bool, 2> is_far;  // whether n and k leave it by more than `steps` of theirs
};

// Against the logarithm of the energy. `nearest` ascends, and `row` may lie beyond it, in which
// case `steps_at_an_end` applies.
inline Departure departure(const std::complex<double>* index, const double* energy, std::size_t row,
                           const std::array<std::size_t, 4>& nearest, double steps,
                           double steps_at_an_end) {
  const auto after = std::upper_bound(nearest.begin(), nearest.end(), row);
  const std::size_t below = after == nearest.begin() ? *after : *(after - 1);
  const std::size_t above = after == nearest.end() ? nearest.back() : *after;
  const auto apart = [&](std::size_t a, std::size_t b) { return std::log(energy[b] / energy[a]); };
  const auto over = [](double a, double b) { return b == 0 ? 0 : a / b; };
  const double reach = std::min(std::abs(apart(below, row)), std::abs(apart(row, above)));
  const auto line =
      index[below] + over(apart(below, row), apart(below, above)) * (index[above] - index[below]);
  double real = 0, imag = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t a = nearest[i], b = nearest[i + 1];
    const double share = std::max(1 / static_cast<double>(b - a), over(reach, apart(a, b)));
    real = std::max(real, std::abs(index[b].real() - index[a].real()) * share);
    imag = std::max(imag, std::abs(index[b].imag() - index[a].imag()) * share);
  }
  const double limit = below == above ? steps_at_an_end : steps;
  const auto off = index[row] - line;
  return {line, {std::abs(off.real()) > limit * real, std::abs(off.imag()) > limit * imag}};
}

}  // namespace drudefit::detail
