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

// Python's names for the fields of a spectrum and of a model. Making a string for each look-up
// would cost as much as the work that they are looked up for.
struct Names {
  py::handle energy = intern("energy"), eps = intern("eps"), error_real = intern("error_real"),
             error_imag = intern("error_imag");
  py::handle eps_inf = intern("eps_inf"), gamma = intern("gamma"),
             sigma_drude = intern("sigma_drude"), poles = intern("poles"), sigma = intern("sigma"),
             sigma_ohm = intern("sigma_ohm");

  static py::handle intern(const char* name) { return PyUnicode_InternFromString(name); }
};

inline const Names& names() {
  static const Names all;
  return all;
}

// Quicker than the constructor, where nothing is to be converted.
template <class T>
Array<T> as_array(const py::object& values) {
  return Array<T>::check_(values) ? py::reinterpret_borrow<Array<T>>(values) : Array<T>(values);
}

// Holds the arrays of Python's Spectrum.
struct Table {
  explicit Table(const py::object& spectrum)
      : energy(as_array<double>(spectrum.attr(names().energy))),
        real(as_array<double>(spectrum.attr(names().error_real))),
        imag(as_array<double>(spectrum.attr(names().error_imag))),
        eps(as_array<Complex>(spectrum.attr(names().eps))) {
    const auto size = energy.size();
    if (size == 0 || eps.size() != size || real.size() != size || imag.size() != size) {
      throw py::value_error("the columns of a spectrum must have one length, above zero");
    }
  }

  drudefit::detail::Columns columns() const {
    return {energy.data(), eps.data(), real.data(), imag.data(),
            static_cast<std::size_t>(eps.size())};
  }

  Array<double> energy, real, imag;
  Array<Complex> eps;
};

// From the arguments of Python's Model.
inline drudefit::Model to_model(const py::dict& parameters) {
  const auto reals = [&](py::handle name) { return to_vector(as_array<double>(parameters[name])); };
  const auto complexes = [&](py::handle name) {
    return to_vector(as_array<Complex>(parameters[name]));
  };
  const Names& name = names();
  return {parameters[name.eps_inf].cast<double>(),
          reals(name.gamma),
          reals(name.sigma_drude),
          complexes(name.poles),
          complexes(name.sigma),
          parameters[name.sigma_ohm].cast<double>()};
}

inline py::dict to_parameters(const drudefit::Model& model) {
  const Names& name = names();
  py::dict parameters;
  parameters[name.eps_inf] = model.eps_inf;
  parameters[name.gamma] = to_array(model.gamma);
  parameters[name.sigma_drude] = to_array(model.sigma_drude);
  parameters[name.poles] = to_array(model.poles);
  parameters[name.sigma] = to_array(model.sigma);
  parameters[name.sigma_ohm] = model.sigma_ohm;
  return parameters;
}
