// The Objective as the search uses it: on shared data, and with poles as Python holds them.
//
// Poles are the tuple (drude, pairs, debye, ohm) of python/drudefit/core/coordinates.py, where a
// pair is (w0, width). Converting them here spares each descent two arrays.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <drudefit/descent.hpp>
#include <drudefit/objective.hpp>

#include "convert.hpp"
#include "nlopt_call.hpp"
#include "threads.hpp"

inline drudefit::detail::DataSet make_data_set(const py::sequence& spectra,
                                               const std::optional<double>& eps_inf,
                                               std::size_t threads) {
  std::vector<Table> held;
  std::vector<drudefit::detail::Columns> all;
  for (const py::object spectrum : spectra) all.push_back(held.emplace_back(spectrum).columns());
  drudefit::detail::DataSet data(all, eps_inf);
  data.runner = on_threads(threads);
  return data;
}

class Kernel : public drudefit::detail::OpenObjective {
 public:
  Kernel(const drudefit::detail::DataSet& data, const drudefit::Options& options)
      : OpenObjective(data, options),
        spectra_(data.points.size()),
        drude_(static_cast<std::size_t>(options.drude)),
        real_poles_(drude_ + static_cast<std::size_t>(options.debye)),
        ohm_(options.ohm),
        polar_(options.damping != drudefit::Damping::kAny) {}

  // x for these poles, unbounded.
  std::vector<double> encode(const py::tuple& poles) const {
    std::vector<double> x;
    x.reserve(size());
    const auto add = [&](double value) { x.push_back(std::log(value == 0 ? 1e-20 : value)); };
    for (const std::size_t field : {0u, 2u}) {
      for (const py::handle rate : py::tuple(poles[field])) add(rate.cast<double>());
    }
    for (const py::handle pair : py::tuple(poles[1])) {
      const auto [w0, width] = pair.cast<std::pair<double, double>>();
      const double real2 = (2 * w0 - width) * (2 * w0 + width);
      add(w0);
      add(!polar_ ? width : real2 > 0 ? width / std::sqrt(real2) : 1e6);
    }
    if (x.size() != size()) throw py::value_error("these poles are for another objective");
    return x;
  }

  std::vector<double> inside(const py::tuple& poles) const {
    std::vector<double> x = encode(poles);
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = std::clamp(x[i], lower_bounds()[i], upper_bounds()[i]);
    }
    return x;
  }

  py::tuple decode(const std::vector<double>& x) const {
    const auto rates = [&](std::size_t first, std::size_t last) {
      py::tuple values(last - first);
      for (std::size_t i = first; i < last; ++i) values[i - first] = std::exp(x[i]);
      return values;
    };
    py::tuple pairs((size() - real_poles_) / 2);
    for (std::size_t k = 0, i = real_poles_; i < size(); ++k, i += 2) {
      const double w0 = std::exp(x[i]), second = std::exp(x[i + 1]);
      pairs[k] = py::make_tuple(w0, polar_ ? 2 * w0 * second / std::hypot(1.0, second) : second);
    }
    return py::make_tuple(rates(0, drude_), pairs, rates(drude_, real_poles_), ohm_);
  }

  // Other threads run meanwhile, so each needs kernels of its own.
  drudefit::DescentSummary descend(std::vector<double> x, int max_evaluations, double tolerance,
                                   double rival) {
    using Clock = std::chrono::steady_clock;
    const py::gil_scoped_release released;
    auto due = Clock::now() + kSignalInterval;
    const auto on_step = [&] {
      if (Clock::now() < due) return;
      const py::gil_scoped_acquire acquired;
      check_signals();
      due = Clock::now() + kSignalInterval;
    };
    return drudefit::descend(*this, std::move(x), {max_evaluations, tolerance, rival, on_step});
  }

  // The arguments of Model, S, the residuals and the contacts. Another thread may hold the public
  // Objective too, so only a kernel that `is_private` lets go of the GIL.
  py::tuple solved(const std::vector<double>& x, std::size_t index, bool is_private) {
    if (index >= spectra_) throw py::value_error("there is no spectrum with that index");
    Array<Complex> room(static_cast<py::ssize_t>(room_for_residuals(index)));
    Complex* const residuals = room.mutable_data();
    std::optional<py::gil_scoped_release> released;
    if (is_private) released.emplace();
    const drudefit::Solution solution = solve_into(x, index, residuals);
    released.reset();
    const Array<Complex> used(static_cast<py::ssize_t>(points(index)), residuals, room);
    return py::make_tuple(to_parameters(solution.model), solution.S, used, solution.contacts);
  }

  py::list solved_at(const py::tuple& poles) {
    py::list all;
    for (std::size_t index = 0; index < spectra_; ++index)
      all.append(solved(inside(poles), index, true));
    return all;
  }

 private:
  static constexpr std::chrono::milliseconds kSignalInterval{50};

  std::size_t spectra_, drude_, real_poles_;
  bool ohm_, polar_;
};

inline void bind_kernel(py::module_& module, py::class_<Kernel> kernel) {
  using drudefit::detail::DataSet;
  py::class_<DataSet>(module, "DataSet", py::module_local()).def(py::init(&make_data_set));

  kernel.def(py::init<const DataSet&, const drudefit::Options&>())
      .def("bounds",
           [](const Kernel& self) {
             return py::make_tuple(to_array(self.lower_bounds()), to_array(self.upper_bounds()));
           })
      .def("set_tolerance", &Kernel::set_tolerance)
      .def("solve", [](Kernel& self, const Array<double>& x,
                       std::size_t index) { return self.solved(to_vector(x), index, false); })
      .def("inside",
           [](const Kernel& self, const py::tuple& poles) { return to_array(self.inside(poles)); })
      .def("value_at",
           [](Kernel& self, const py::tuple& poles) {
             return self(self.encode(poles).data(), nullptr);
           })
      .def("solve_at", &Kernel::solved_at)
      .def("descend", [](Kernel& self, const py::object& start, int max_evaluations,
                         double tolerance, double rival) {
        auto x =
            py::isinstance<py::tuple>(start) ? self.encode(start) : to_vector(Array<double>(start));
        const auto summary = self.descend(std::move(x), max_evaluations, tolerance, rival);
        return py::make_tuple(self.decode(summary.x), summary.value, summary.evaluations);
      });
}
