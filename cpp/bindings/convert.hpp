// Between NumPy's arrays and the library's vectors.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <drudefit/detail/samples.hpp>
#include <drudefit/model.hpp>

namespace py = pybind11;

using Complex = std::complex<double>;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  if (array.ndim() != 1) throw py::value_error("arrays passed to the core must be one-dimensional");
  return {array.data(), array.data() + array.size()};
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  Array<T> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

// They point into the arrays.
inline drudefit::detail::Columns to_columns(const Array<double>& energy, const Array<Complex>& eps,
                                            const Array<double>& real, const Array<double>& imag) {
  const auto size = energy.size();
  if (size == 0 || eps.size() != size || real.size() != size || imag.size() != size) {
    throw py::value_error("the columns of a spectrum must have one length, above zero");
  }
  return {energy.data(), eps.data(), real.data(), imag.data(), static_cast<std::size_t>(size)};
}

// From the arguments of Python's Model.
inline drudefit::Model to_model(const py::dict& parameters) {
  const auto reals = [&](const char* name) { return to_vector(Array<double>(parameters[name])); };
  const auto complexes = [&](const char* name) {
    return to_vector(Array<Complex>(parameters[name]));
  };
  return {parameters["eps_inf"].cast<double>(),
          reals("gamma"),
          reals("sigma_drude"),
          complexes("poles"),
          complexes("sigma"),
          parameters["sigma_ohm"].cast<double>()};
}
