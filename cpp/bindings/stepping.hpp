// The coefficients of the time stepper, for Python.
#pragma once

#include <pybind11/pybind11.h>

#include <drudefit/stepping.hpp>

#include "convert.hpp"

inline void bind_stepping(py::module_& module) {
  const auto coefficients = [](const py::dict& model, double time_step) {
    const drudefit::Stepping found = drudefit::stepping(to_model(model), time_step);
    return py::make_tuple(found.permittivity, found.conductance, to_array(found.decay),
                          to_array(found.drive));
  };
  module.def("stepping", coefficients, py::arg("model"), py::arg("time_step"));
}
