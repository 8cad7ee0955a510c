// Least squares with non-negative coefficients, for many more columns than are needed.
//
// The residual r of the best fit is the point nearest to the target with column . r <= 0 for every
// column, and the coefficients are the multipliers of those constraints.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "active_set.hpp"

namespace drudefit::detail {

// Returns the coefficients. The columns should have unit length. It ends early once the residual
// is no longer than `enough`. `on_step` may throw to interrupt.
inline std::vector<double> fit_nonnegative(const Eigen::Ref<const Eigen::MatrixXd>& columns,
                                           const Eigen::Ref<const Eigen::VectorXd>& target,
                                           double enough = 0,
                                           const std::function<void()>& on_step = {}) {
  const Index size = target.size(), rows = padded(size), count = columns.cols();
  Matrix normals = Matrix::Zero(rows, count);
  normals.topRows(size) = -columns;
  Vector residual = Vector::Zero(rows), normal(rows);
  residual.head(size) = target;

  ActiveSet<Index> set(size);
  std::vector<Index> order(static_cast<std::size_t>(count));
  std::iota(order.begin(), order.end(), Index{0});
  Vector pull(count);
  // The column among the first `few` that the residual wants most; none if it is rounding.
  const auto most_wanted = [&](std::size_t few) {
    Index best = -1;
    double most = 1e-6 * residual.norm() + 1e-12 * target.norm();
    for (std::size_t i = 0; i < few; ++i) {
      const Index j = order[i];
      pull[j] = -dot(&normals(0, j), residual.data(), rows);
      if (pull[j] > most) most = pull[best = j];
    }
    return best;
  };

  // A look at all columns costs more than a step, so each is followed by steps on a short list.
  constexpr std::size_t kSteps = 8;
  const std::size_t listed = std::min(order.size(), 16 * kSteps);
  bool is_stuck = false;
  for (Index round = 0; round < 2 * size && !is_stuck && residual.norm() > enough; ++round) {
    if (on_step) on_step();
    if (most_wanted(order.size()) < 0) break;
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return pull[a] > pull[b]; });
    for (std::size_t step = 0; step < kSteps && !is_stuck; ++step) {
      const Index j = most_wanted(listed);
      if (j < 0) break;
      normal = normals.col(j);
      is_stuck = !set.add(normal, pull[j], j, residual);
    }
  }

  std::vector<double> coefficients(static_cast<std::size_t>(count));
  for (const auto& [column, multiplier] : set.active()) {
    coefficients[static_cast<std::size_t>(column)] += multiplier;
  }
  return coefficients;
}

}  // namespace drudefit::detail
