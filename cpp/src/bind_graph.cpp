// The traversals, on a dense matrix where it lies or on a partially complemented graph.
#include <cstdint>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "traversals.hpp"

namespace bimodal::python {
namespace {

using Matrix = py::array_t<bool>;

ByteMatrix read(const Matrix& matrix, bool complement) {
    const auto axis = [&](int k) {
        return ByteMatrix::Axis{static_cast<Index>(matrix.shape(k)), matrix.strides(k)};
    };
    return {reinterpret_cast<const std::uint8_t*>(matrix.data()), axis(0), axis(1), complement};
}

PartiallyComplemented::Reader read(const PartiallyComplemented& graph, bool complement) {
    return {graph, complement};
}

PartiallyComplemented from_matrix(const Matrix& matrix) {
    const ByteMatrix source = read(matrix, false);
    const py::gil_scoped_release released;
    PartiallyComplemented graph(source.column_count());
    std::vector<Vertex> heads;
    for (Vertex v = 0; v < source.row_count(); ++v) {
        heads.clear();
        for_each_successor(source, v, [&](Vertex w) { heads.push_back(w); });
        graph.add_row(heads);
    }
    return graph;
}

/// The caller has checked `starts`, and that every head is a column.
PartiallyComplemented from_rows(const Array<std::int64_t>& starts, const Array<Vertex>& heads,
                                Index column_count) {
    const auto bounds = as_span(starts);
    const Vertex* all = heads.data();
    const py::gil_scoped_release released;
    PartiallyComplemented graph(column_count);
    std::vector<Vertex> row;
    for (std::size_t v = 0; v + 1 < bounds.size(); ++v) {
        row.assign(all + bounds[v], all + bounds[v + 1]);
        graph.add_row(row);
    }
    return graph;
}

/// As `from_rows`, but a row that is `complemented` lists its non-successors, in rising order.
PartiallyComplemented from_stored_rows(const Array<std::int64_t>& starts,
                                       const Array<Vertex>& heads, Index column_count,
                                       const Array<std::uint8_t>& complemented) {
    const auto bounds = as_span(starts);
    const auto all = as_span(heads);
    const auto flags = as_span(complemented);
    const py::gil_scoped_release released;
    PartiallyComplemented graph(column_count);
    std::vector<Vertex> row;
    for (std::size_t v = 0; v < flags.size(); ++v) {
        const auto listed = all.subspan(bounds[v], bounds[v + 1] - bounds[v]);
        if (flags[v] == 0) {
            row.assign(listed.begin(), listed.end());
        } else {
            row.clear();
            auto absent = listed.begin();
            for (Vertex w = 0; w < column_count; ++w) {
                if (absent != listed.end() && *absent == w) {
                    ++absent;
                } else {
                    row.push_back(w);
                }
            }
        }
        graph.add_row(row);
    }
    return graph;
}

/// The `starts`, `heads` and `complemented` that `from_stored_rows` takes.
auto stored_rows(const PartiallyComplemented& graph) {
    std::vector<std::int64_t> starts{0};
    std::vector<Vertex> heads;
    std::vector<std::uint8_t> complemented;
    for (Vertex v = 0; v < graph.row_count(); ++v) {
        const bool dense = read(graph, false).is_dense(v);
        for_each_successor(read(graph, dense), v, [&](Vertex w) { heads.push_back(w); });
        starts.push_back(std::ssize(heads));
        complemented.push_back(dense ? 1 : 0);
    }
    return std::tuple(to_array(starts), to_array(heads), to_array(complemented));
}

/// Runs `work` on the graph's traversals, without the GIL.
template <class Source, class Work>
auto traverse(const Source& source, bool complement, Strategy strategy, Work work) {
    auto graph = read(source, complement);
    const py::gil_scoped_release released;
    Watchdog watchdog({}, check_signals);
    return work(Traversals<decltype(graph)>{graph, strategy, watchdog});
}

template <class Source>
void bind_traversals(py::module_& module) {
    module.def("forest", [](const Source& source, bool complement, Strategy strategy,
                            bool depth_first, Vertex root) {
        const Forest forest = traverse(source, complement, strategy, [&](const auto& all) {
            return all.forest(depth_first, root);
        });
        return std::pair(to_array(forest.order), to_array(forest.parent));
    });
    const auto bind = [&](const char* name, auto work) {
        module.def(name, [work](const Source& source, bool complement, Strategy strategy) {
            return to_array(traverse(source, complement, strategy, work));
        });
    };
    bind("strong_components", [](const auto& all) { return all.strong_components(); });
    bind("weak_components", [](const auto& all) { return all.weak_components(); });
    bind("matching", [](const auto& all) { return all.matching(); });
}

}  // namespace

void bind_graph(py::module_& module) {
    py::enum_<Strategy>(module, "Strategy")
        .value("classic", Strategy::Classic)
        .value("comp", Strategy::Comp)
        .value("partial", Strategy::Partial)
        .value("tuned", Strategy::Tuned);
    py::class_<PartiallyComplemented>(module, "PartiallyComplemented")
        .def(py::init(&from_matrix))
        .def(py::init(&from_rows))
        .def(py::init(&from_stored_rows))
        .def("stored_rows", &stored_rows)
        .def_property_readonly("shape",
                               [](const PartiallyComplemented& graph) {
                                   return std::pair(graph.row_count(), graph.column_count());
                               })
        .def("arc_count", &PartiallyComplemented::arc_count)
        .def("stored_count", &PartiallyComplemented::stored_count);
    bind_traversals<PartiallyComplemented>(module);
    bind_traversals<Matrix>(module);
}

}  // namespace bimodal::python
