// The arcs that the successor variables still allow, as a graph.
#pragma once

#include "bimodal/engine/explanation.hpp"
#include "bimodal/engine/store.hpp"
#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/graph/concept.hpp"

namespace bimodal::detail {

struct SuccessorGraph {
    using Cursor = ValueCursor;
    const Store& store;
    const Views& heads;

    [[nodiscard]] Index degree(Vertex v) const { return static_cast<Index>(store.size(heads[v])); }
    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const { return store.contains(heads[v], w); }
    [[nodiscard]] Cursor successors(Vertex v) const { return store.start(heads[v]); }

    Vertex next(Vertex v, Cursor& cursor) const {
        Value head = 0;
        return store.next(heads[v], cursor, head) ? static_cast<Vertex>(head) : kNone;
    }
};

/// The graph as it was in the domains that are to be explained.
inline AdjacencyLists past_arcs(Explanation& why, const Views& successors) {
    AdjacencyLists arcs;
    for (const View& successor : successors) {
        for (const Value head : why.values(successor)) arcs.add(static_cast<Vertex>(head));
        arcs.end_row();
    }
    return arcs;
}

}  // namespace bimodal::detail
