// Whole-graph answers from the traversals: forests and weak components.
#pragma once

#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/graph/bfs.hpp"
#include "bimodal/graph/dfs.hpp"

namespace bimodal::detail {

struct Forest {
    explicit Forest(Index vertex_count) : parent(vertex_count, kNone) {}

    std::vector<Vertex> order;
    std::vector<Vertex> parent;

    // As a visitor of Bi-DFS.
    void enter(Vertex v, Vertex from) {
        order.push_back(v);
        parent[v] = from;
    }
    static void revisit(Vertex /*v*/, Vertex /*w*/) {}
    static void leave(Vertex /*v*/, Vertex /*from*/, bool /*saw_all*/) {}
};

/// Explores from `source`, or if that is kNone from each vertex in turn that is still unvisited.
template <class Explore>
void from_each_root(Index vertex_count, Vertex source, Explore explore) {
    TrackingList unvisited(vertex_count);
    if (source != kNone) return explore(source, unvisited);
    while (!unvisited.empty()) explore(unvisited.next(unvisited.source()), unvisited);
}

template <Graph G>
Forest breadth_first_forest(const G& graph, Index vertex_count, Vertex source, Strategy strategy) {
    Forest forest(vertex_count);
    BreadthFirstSearch search;
    from_each_root(vertex_count, source, [&](Vertex root, TrackingList& unvisited) {
        forest.enter(root, kNone);
        search.explore(graph, root, unvisited, strategy, [&](Vertex w, Vertex parent) {
            forest.enter(w, parent);
            return false;
        });
    });
    return forest;
}

template <Graph G>
Forest depth_first_forest(const G& graph, Index vertex_count, Vertex source, Strategy strategy) {
    Forest forest(vertex_count);
    DepthFirstSearch<G> search;
    from_each_root(vertex_count, source, [&](Vertex root, TrackingList& unvisited) {
        search.explore(graph, root, unvisited, strategy, forest);
    });
    return forest;
}

/// Components with the direction of arcs ignored. Arcs from sparse vertices are listed backwards
/// too. A dense vertex is asked for its arc instead, and each "no" is one of its few non-arcs.
template <Graph G, class IsDense>
std::vector<Index> weak_components(const G& graph, Index vertex_count, Strategy strategy,
                                   IsDense is_dense, Watchdog& watchdog) {
    TrackingList unvisited_dense(vertex_count);
    AdjacencyLists sparse_arcs;
    for (Vertex v = 0; v < vertex_count; ++v) {
        if (!is_dense(v)) {
            unvisited_dense.remove(v);
            for_each_successor(graph, v, [&](Vertex w) { sparse_arcs.add(w); });
        }
        sparse_arcs.end_row();
    }
    const AdjacencyLists sparse_predecessors = sparse_arcs.transposed(vertex_count, watchdog);
    std::vector<Index> labels(vertex_count);
    std::vector<Vertex> waiting;
    Index label = 0;
    from_each_root(vertex_count, kNone, [&](Vertex root, TrackingList& unvisited) {
        const auto found = [&](Vertex w) {
            if (unvisited.present(w)) unvisited.remove(w);
            if (unvisited_dense.present(w)) unvisited_dense.remove(w);
            labels[w] = label;
            waiting.push_back(w);
            return false;
        };
        for (found(root); !waiting.empty() && !unvisited.empty();) {
            const Vertex v = waiting.back();
            waiting.pop_back();
            take_successors(graph, v, unvisited, strategy, found);
            take_successors(sparse_predecessors, v, unvisited, Strategy::Classic, found);
            for (Vertex u = unvisited_dense.next(unvisited_dense.source());
                 u != unvisited_dense.sink(); u = unvisited_dense.next(u)) {
                if (graph.has_arc(u, v)) found(u);
            }
        }
        ++label;
    });
    return labels;
}

}  // namespace bimodal::detail
