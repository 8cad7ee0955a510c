// The coefficients of the time stepper, for Python.
#pragma once

#include <pybind11/pybind11.h>

inline void bind_stepping(pybind11::module_&) {}
