// The dual simplex, for its tests only: no argument is checked.
#include <cstdint>
#include <vector>

#include "bimodal/lp/simplex.hpp"
#include "bimodal/support/watchdog.hpp"
#include "bindings.hpp"

namespace bimodal::python {

void bind_simplex(py::module_& module) {
    py::class_<DualSimplex>(module, "DualSimplex")
        .def(py::init())
        .def("add_column", &DualSimplex::add_column)
        .def("add_row",
             [](DualSimplex& simplex, const Array<Index>& columns,
                const Array<double>& coefficients, double low, double high) {
                 std::vector<DualSimplex::Entry> entries(columns.size());
                 for (Index k = 0; k < length(entries); ++k)
                     entries[k] = {columns.data()[k], coefficients.data()[k]};
                 return simplex.add_row(entries, low, high);
             })
        .def("is_slack", &DualSimplex::is_slack)
        .def("is_basic", &DualSimplex::is_basic)
        .def("remove_rows", &DualSimplex::remove_rows)
        .def("set_bounds", &DualSimplex::set_bounds)
        .def("basis_row",
             [](DualSimplex& simplex, Index column) {
                 std::vector<double> multipliers;
                 simplex.basis_row(column, multipliers);
                 return to_array(multipliers);
             })
        .def("solve", [](DualSimplex& simplex, std::int64_t work_limit, double cutoff) {
            Watchdog watchdog({}, check_signals);
            const auto status = static_cast<int>(simplex.solve(work_limit, cutoff, watchdog));
            std::vector<double> values(simplex.column_count());
            for (Index column = 0; column < length(values); ++column)
                values[column] = simplex.value(column);
            const Array<double> multipliers(simplex.row_count(), simplex.multipliers().data());
            return py::make_tuple(status, simplex.objective(), to_array(values), multipliers,
                                  simplex.pivots(), simplex.work());
        });
}

}  // namespace bimodal::python
