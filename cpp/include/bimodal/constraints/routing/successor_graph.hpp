// The arcs that the successor variables still allow, as a graph.
#pragma once

#include "bimodal/engine/store.hpp"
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

}  // namespace bimodal::detail
