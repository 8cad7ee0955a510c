// A long spectrum in shares, whose passes are independent and so can run side by side.
//
// The number of shares depends on the length alone, and their sums are added in order. So the
// result is the same on any number of threads.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "misfit.hpp"
#include "moments.hpp"
#include "panel.hpp"
#include "samples.hpp"
#include "sections.hpp"

namespace drudefit::detail {

// Calls task(0), ..., task(count - 1), in any order or at once. The tasks throw nothing.
using Runner = std::function<void(std::size_t count, const std::function<void(std::size_t)>& task)>;

// From this many points on, a pass takes ten times as long as starting a thread.
inline constexpr std::size_t kLongSpectrum = 60000;

struct Share {
  Share(std::shared_ptr<const Points> points, const Sections& sections, Index share, Index shares)
      : samples(std::move(points), sections.count(), share, shares),
        moments(sections.count()),
        misfit(sections.count()),
        panel(share == 0 ? 0 : sections.size() + sections.weights() + 1),
        gradient(share == 0 ? 0 : sections.size()) {}

  Samples samples;
  Moments moments;
  Misfit misfit;
  // The first share works on the caller's panel and gradient.
  Panel panel;
  Vector gradient;
  double value = 0;
};

class Shares {
 public:
  Shares(const std::shared_ptr<const Points>& points, const Sections& sections, Runner runner)
      : runner_(std::move(runner)) {
    const Index count = points->count() < kLongSpectrum ? 1 : kShares;
    list_.reserve(static_cast<std::size_t>(count));
    for (Index i = 0; i < count; ++i) list_.emplace_back(points, sections, i, count);
  }

  Share& first() { return list_.front(); }
  auto begin() { return list_.begin(); }
  auto end() { return list_.end(); }

  // pass(share, is_first) on all, and then merge(share) on all but the first.
  template <class Pass, class Merge>
  void run(Pass&& pass, Merge&& merge) {
    if (list_.size() == 1) return pass(list_.front(), true);
    const auto task = [&](std::size_t i) { pass(list_[i], i == 0); };
    if (runner_) {
      runner_(list_.size(), task);
    } else {
      for (std::size_t i = 0; i < list_.size(); ++i) task(i);
    }
    for (std::size_t i = 1; i < list_.size(); ++i) merge(list_[i]);
  }

 private:
  static constexpr Index kShares = 4;

  Runner runner_;
  std::vector<Share> list_;
};

}  // namespace drudefit::detail
