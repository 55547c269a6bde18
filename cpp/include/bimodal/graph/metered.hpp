// Lets a time limit or Ctrl-C end a traversal, which itself knows nothing of either.
#pragma once

#include "bimodal/graph/concept.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

template <Graph G>
class Metered {
  public:
    using Cursor = typename G::Cursor;

    Metered(const G& graph, Watchdog& watchdog) : graph_(graph), watchdog_(watchdog) {}

    [[nodiscard]] Watchdog& watchdog() const { return watchdog_; }
    [[nodiscard]] Index degree(Vertex v) const { return graph_.degree(v); }
    [[nodiscard]] Cursor successors(Vertex v) const { return graph_.successors(v); }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        watchdog_.spend(1);
        return graph_.has_arc(v, w);
    }

    Vertex next(Vertex v, Cursor& cursor) const {
        watchdog_.spend(1);
        return graph_.next(v, cursor);
    }

  private:
    const G& graph_;
    Watchdog& watchdog_;
};

}  // namespace bimodal::detail
