// Each traversal, for a dense matrix and for a partially complemented graph.
#include "traversals.hpp"

#include <vector>

#include "bimodal/graph/matching.hpp"
#include "bimodal/graph/metered.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::python {

using namespace bimodal::detail;  // NOLINT(*-using-namespace): this file only wraps it

template <class Source>
Forest Traversals<Source>::forest(bool depth_first, Vertex root) const {
    const Metered metered(graph, watchdog);
    return depth_first ? depth_first_forest(metered, graph.row_count(), root, strategy)
                       : breadth_first_forest(metered, graph.row_count(), root, strategy);
}

template <class Source>
std::vector<Index> Traversals<Source>::strong_components() const {
    TrackingList unvisited(graph.row_count());
    Tarjan<Metered<Source>> tarjan;
    tarjan.reset(graph.row_count());
    tarjan.explore_all(Metered(graph, watchdog), unvisited, strategy);
    std::vector<Index> labels(graph.row_count());
    for (Vertex v = 0; v < length(labels); ++v) labels[v] = tarjan.components().of(v);
    return labels;
}

template <class Source>
std::vector<Index> Traversals<Source>::weak_components() const {
    return detail::weak_components(
        Metered(graph, watchdog), graph.row_count(), strategy,
        [&](Vertex v) { return graph.is_dense(v); }, watchdog);
}

template <class Source>
std::vector<Vertex> Traversals<Source>::matching() const {
    Matching found(graph.row_count(), graph.column_count());
    TrackingList columns(graph.column_count());
    Matcher().maximise(Metered(graph, watchdog), found, columns, strategy);
    std::vector<Vertex> mates(graph.row_count());
    for (Vertex row = 0; row < length(mates); ++row) mates[row] = found.column_of(row);
    return mates;
}

template struct Traversals<ByteMatrix>;
template struct Traversals<PartiallyComplemented::Reader>;

}  // namespace bimodal::python
