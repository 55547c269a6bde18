// The extension module `bimodal._core`.
#include <exception>

#include "bimodal/model/operations.hpp"
#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace bimodal::python;  // NOLINT(*-using-namespace)
    PYBIND11_NUMPY_DTYPE(View, var, scale, offset);
    module.attr("TERM") = py::dtype::of<View>();
    module.attr("__version__") = BIMODAL_VERSION;
    module.attr("MAX_VALUE") = bimodal::kMaxValue;
    module.attr("MAX_NODES") = kMaxNodes;
    module.attr("MAX_ARGUMENTS") = kMaxArguments;
    module.attr("MAX_TRANSITIONS") = kMaxTransitions;
    py::register_local_exception_translator([](std::exception_ptr error) {  // NOLINT(*-value-param)
        try {
            if (error) std::rethrow_exception(error);
        } catch (const DivisionByZero& division) {
            py::set_error(PyExc_ZeroDivisionError, division.what());
        } catch (const std::bad_alloc&) {
            py::set_error(PyExc_MemoryError,
                          "the model or its search needs more memory than there is");
        }
    });
    bind_model(module);
    bind_solver(module);
    bind_graph(module);
#ifdef BIMODAL_TEST_BINDINGS
    bind_simplex(module);
#endif
}
