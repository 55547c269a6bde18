// What the traversals ask of a graph: the paper's assumptions A1 to A3.
#pragma once

#include <concepts>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

using Vertex = Index;

/// A directed graph, or a bipartite one whose arcs lead from rows to columns.
template <class G>
concept Graph = requires(const G& graph, Vertex v, typename G::Cursor cursor) {
    // A1: a cursor yields the successors of v and then kNone, in O(degree) overall.
    { graph.successors(v) } -> std::same_as<typename G::Cursor>;
    { graph.next(v, cursor) } -> std::same_as<Vertex>;
    // A2: an arc is tested in O(1).
    { graph.has_arc(v, v) } -> std::same_as<bool>;
    // A3: a degree is read in O(1). It only steers the choice of mode, so an estimate is safe.
    { graph.degree(v) } -> std::same_as<Index>;
};

/// Calls `use` with a test for the arcs from v. A graph may offer one that has looked v up already,
/// for a loop that asks about many arcs.
template <Graph G, class Use>
[[gnu::always_inline]] inline auto with_arcs_from(const G& graph, Vertex v, Use use) {
    if constexpr (requires { graph.with_arcs_from(v, use); }) {
        return graph.with_arcs_from(v, use);
    } else {
        return use([&](Vertex w) { return graph.has_arc(v, w); });
    }
}

template <Graph G, class Visit>
void for_each_successor(const G& graph, Vertex v, Visit visit) {
    auto cursor = graph.successors(v);
    for (Vertex w = graph.next(v, cursor); w != kNone; w = graph.next(v, cursor)) visit(w);
}

}  // namespace bimodal::detail
