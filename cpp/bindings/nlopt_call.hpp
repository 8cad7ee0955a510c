// objective(x, grad) as a raw type slot: pybind11's dispatch would cost a third of a small fit.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <string>

// No bytecode runs inside NLopt or a descent, so Python would not notice Ctrl-C on its own.
inline void check_signals() {
  if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
}

namespace nlopt_arguments {

namespace py = pybind11;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline bool is_vector(const py::array& array, std::size_t size) {
  return array.ndim() == 1 && static_cast<std::size_t>(array.size()) == size;
}

inline Doubles position(py::handle x, std::size_t size) {
  const Doubles array =
      Doubles::check_(x) ? py::reinterpret_borrow<Doubles>(x) : Doubles::ensure(x);
  if (array && is_vector(array, size)) return array;
  throw py::value_error("x must be a one-dimensional array of " + std::to_string(size) +
                        " numbers; make it with pack()");
}

// Null where no gradient is wanted. It is written in place, so no converted copy will do.
inline double* gradient(py::handle grad, std::size_t size) {
  if (grad.is_none()) return nullptr;
  if (Doubles::check_(grad)) {
    auto array = py::reinterpret_borrow<Doubles>(grad);
    if (array.size() == 0) return nullptr;
    if (is_vector(array, size) && array.writeable()) return array.mutable_data();
  }
  throw py::value_error(
      "grad must be None, empty, or a writable, contiguous float64 array of shape (" +
      std::to_string(size) + ",)");
}

}  // namespace nlopt_arguments

template <class Callable>
PyObject* nlopt_call(PyObject* self, PyObject* args, PyObject* kwargs) {
  namespace py = pybind11;
  static const char* const names[] = {"x", "grad", nullptr};
  if (PyErr_Occurred()) return nullptr;  // NLopt ends its line search before it heeds an error
  PyObject *x = nullptr, *grad = Py_None;
  if (!kwargs && PyTuple_GET_SIZE(args) == 2) {
    x = PyTuple_GET_ITEM(args, 0);
    grad = PyTuple_GET_ITEM(args, 1);
  } else if (!PyArg_ParseTupleAndKeywords(args, kwargs, "O|O", const_cast<char**>(names), &x,
                                          &grad)) {
    return nullptr;
  }
  try {
    check_signals();
    const auto held = reinterpret_cast<py::detail::instance*>(self)->get_value_and_holder();
    if (!held.holder_constructed()) throw py::value_error("this Objective was never initialised");
    auto& objective = *held.value_ptr<Callable>();
    const auto position = nlopt_arguments::position(x, objective.size());
    return PyFloat_FromDouble(
        objective(position.data(), nlopt_arguments::gradient(grad, objective.size())));
  } catch (...) {
    py::detail::try_translate_exceptions();
    return nullptr;
  }
}
