// Bimodal breadth-first search (the paper's section 3.1).
#pragma once

#include <vector>

#include "bimodal/graph/concept.hpp"
#include "bimodal/graph/strategy.hpp"
#include "bimodal/graph/tracking_list.hpp"

namespace bimodal::detail {

/// Takes the successors of `v` out of `unvisited`, walking whichever of the two sets the strategy
/// picks. Stops, and returns true, as soon as `found(w)` does.
template <Graph G, class Found>
bool take_successors(const G& graph, Vertex v, TrackingList& unvisited, Strategy strategy,
                     Found found) {
    if (walks_list(strategy, unvisited.size(), graph.degree(v))) {
        for (Vertex w = unvisited.next(unvisited.source()); w != unvisited.sink();
             w = unvisited.next(w)) {
            if (!graph.has_arc(v, w)) continue;
            unvisited.remove(w);
            if (found(w)) return true;
        }
        return false;
    }
    auto cursor = graph.successors(v);
    for (Vertex w = graph.next(v, cursor); w != kNone; w = graph.next(v, cursor)) {
        if (!unvisited.present(w)) continue;
        unvisited.remove(w);
        if (found(w)) return true;
    }
    return false;
}

class BreadthFirstSearch {
  public:
    /// Grows one tree from the unvisited vertex `root`. `discover(w, parent)` is called for each
    /// other vertex; if it returns true the search ends, and so does this call, with true.
    template <Graph G, class Discover>
    bool explore(const G& graph, Vertex root, TrackingList& unvisited, Strategy strategy,
                 Discover discover) {
        unvisited.remove(root);
        queue_.assign(1, root);
        for (Index head = 0; head < length(queue_) && !unvisited.empty(); ++head) {
            const Vertex v = queue_[head];
            const auto found = [&](Vertex w) {
                queue_.push_back(w);
                return discover(w, v);
            };
            if (take_successors(graph, v, unvisited, strategy, found)) return true;
        }
        return false;
    }

  private:
    std::vector<Vertex> queue_;
};

}  // namespace bimodal::detail
