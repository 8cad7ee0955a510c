// Least squares with non-negative coefficients, for many more columns than are needed.
//
// The residual r of the best fit is the point nearest to the target with column . r <= 0 for every
// column, and the coefficients are the multipliers of those constraints.
#pragma once

#include <functional>
#include <vector>

#include "active_set.hpp"

namespace drudefit::detail {

// Returns the coefficients. The columns should have unit length. `on_step` may throw to interrupt.
inline std::vector<double> fit_nonnegative(const Eigen::Ref<const Eigen::MatrixXd>& columns,
                                           const Eigen::Ref<const Eigen::VectorXd>& target,
                                           const std::function<void()>& on_step = {}) {
  const Index size = target.size(), rows = padded(size), count = columns.cols();
  Matrix normals = Matrix::Zero(rows, count);
  normals.topRows(size) = -columns;
  Vector residual = Vector::Zero(rows), normal(rows);
  residual.head(size) = target;

  ActiveSet<Index> set(size);
  for (Index round = 0; round < 10 * size; ++round) {
    if (on_step) on_step();
    Index worst = -1;
    double shortfall = 1e-7 * residual.norm() + 1e-13 * target.norm();
    for (Index j = 0; j < count; ++j) {
      const double pull = -dot(&normals(0, j), residual.data(), rows);
      if (pull > shortfall) {
        shortfall = pull;
        worst = j;
      }
    }
    if (worst < 0) break;
    normal = normals.col(worst);
    if (!set.add(normal, shortfall, worst, residual)) break;
  }

  std::vector<double> coefficients(static_cast<std::size_t>(count));
  for (const auto& [column, multiplier] : set.active()) {
    coefficients[static_cast<std::size_t>(column)] += multiplier;
  }
  return coefficients;
}

}  // namespace drudefit::detail
