// Between NumPy's arrays and the library's vectors.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <drudefit/model.hpp>
#include <memory>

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

// Without a copy, if it is long.
template <class T>
Array<T> into_array(std::vector<T>&& values) {
  if (values.size() < 1000) return to_array(values);
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* held) { delete static_cast<std::vector<T>*>(held); });
  const std::vector<T>& kept = *owned.release();
  return Array<T>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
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
