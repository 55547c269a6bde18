// What the parts of the extension module share. The module is private to the Python package,
// which checks the types of all arguments before they get here.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>
#include <tuple>
#include <vector>

#include "bimodal/engine/view.hpp"

namespace bimodal::python {

namespace py = pybind11;
using namespace bimodal::detail;  // NOLINT(*-using-namespace): these files only wrap it

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// A single term crosses as a tuple, which is far quicker to make than an array.
using TermTuple = std::tuple<VarId, Value, Value>;

inline View to_view(const TermTuple& term) {
    return {std::get<0>(term), std::get<1>(term), std::get<2>(term)};
}
inline TermTuple to_tuple(const View& view) { return {view.var, view.scale, view.offset}; }

template <class T>
std::span<const T> as_span(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <class T>
Array<T> to_array(const std::vector<T>& items) {
    return Array<T>(static_cast<py::ssize_t>(items.size()), items.data());
}

/// For a watchdog, with the GIL released: raises what a signal handler raises.
inline bool check_signals() {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    return false;
}

void bind_model(py::module_& module);
void bind_solver(py::module_& module);
void bind_graph(py::module_& module);
void bind_simplex(py::module_& module);

}  // namespace bimodal::python
