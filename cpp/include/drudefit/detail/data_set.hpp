// The spectra of a fit, prepared once for all the objectives of a search.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "../spectrum.hpp"
#include "require.hpp"
#include "samples.hpp"
#include "shares.hpp"
#include "spacing.hpp"

namespace drudefit::detail {

inline Columns columns_of(const Spectrum& data) {
  return {data.energy().data(), data.eps().data(), data.error_real().data(),
          data.error_imag().data(), data.size()};
}

struct DataSet {
  // A fixed eps_inf is taken off the data, so the set serves only objectives with the same.
  DataSet(const std::vector<Columns>& spectra, const std::optional<double>& fixed_eps_inf)
      : eps_inf(fixed_eps_inf), spacing(spacing_of(spectra)) {
    for (const Columns& data : spectra) points.push_back(std::make_shared<Points>(data, eps_inf));
  }

  std::optional<double> eps_inf;
  Spacing spacing;
  std::vector<std::shared_ptr<const Points>> points;
  Runner runner;  // if empty, the shares of a long spectrum take turns

 private:
  static Spacing spacing_of(const std::vector<Columns>& spectra) {
    require(!spectra.empty(), "give at least one spectrum");
    std::vector<double> all;
    for (const Columns& data : spectra) {
      const auto added = all.insert(all.end(), data.energy, data.energy + data.size);
      std::inplace_merge(all.begin(), added, all.end());
    }
    const auto is_shorter = [](const Columns& a, const Columns& b) { return a.size < b.size; };
    const Columns& longest = *std::max_element(spectra.begin(), spectra.end(), is_shorter);
    return {all, longest.energy, longest.size};
  }
};

}  // namespace drudefit::detail
