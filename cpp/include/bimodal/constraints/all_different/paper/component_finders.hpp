// The step in which the GAC algorithms differ: finding the residual graph's components.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/constraints/all_different/paper/value_graph.hpp"
#include "bimodal/graph/residual_graph.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// A finder is given the matched terms, and takes the columns it visits out of `unvisited`. It may
/// move terms that reach a free value from `matched` to `outside`, and leave them unvisited.
struct MatchedGraph {
    const ValueGraph& graph;
    const Matching& matching;
    std::vector<Index>& matched;
    std::vector<Index>& outside;
    TrackingList& unvisited;
    Watchdog& watchdog;
};

template <Graph G>
const Components& explore_from_mates(Tarjan<G>& tarjan, const G& residual,
                                     const MatchedGraph& state, Strategy strategy) {
    tarjan.reset(state.matching.column_count(), &state.watchdog);
    for (const Index t : state.matched) {
        const Vertex mate = state.matching.column_of(t);
        if (state.unvisited.present(mate))
            tarjan.explore(residual, mate, state.unvisited, strategy);
    }
    return tarjan.components();
}

/// The paper's: bimodal Tarjan on the domains themselves.
class BimodalFinder {
  public:
    const Components& find(const MatchedGraph& state, Strategy strategy) {
        const Residual residual(state.graph, state.matching, state.matched, ValueIndex::kSink);
        return explore_from_mates(tarjan_, residual, state, strategy);
    }

  private:
    using Residual = ResidualGraph<ValueGraph>;
    Tarjan<Residual> tarjan_;
};

/// Régin (1994): classical Tarjan on an explicit graph.
class ReginFinder {
  public:
    const Components& find(const MatchedGraph& state, Strategy /*strategy*/) {
        rows_.clear();
        for (Index t = 0; t < state.matching.row_count(); ++t) {
            const Vertex mate = state.matching.column_of(t);
            if (mate != kNone && state.unvisited.present(mate)) state.graph.copy_row(t, rows_);
            rows_.end_row();
        }
        const Residual residual(rows_, state.matching, state.matched, ValueIndex::kSink);
        return explore_from_mates(tarjan_, residual, state, Strategy::Classic);
    }

  private:
    using Residual = ResidualGraph<AdjacencyLists>;
    AdjacencyLists rows_;
    Tarjan<Residual> tarjan_;
};

/// Zhang, Li and Zhang (2018): the terms on alternating paths from free values are set aside
/// first, and components are sought only among the rest.
class ZhangFinder {
  public:
    const Components& find(const MatchedGraph& state, Strategy strategy) {
        auto reached = state.outside.size();
        set_aside(state, [&](Index t) {
            auto cursor = state.graph.successors(t);
            Vertex column = state.graph.next(t, cursor);
            while (column != kNone && state.matching.row_of(column) != kNone) {
                column = state.graph.next(t, cursor);
            }
            return state.graph.degree(t) > 0 && column != kNone;
        });
        for (; reached < state.outside.size() && !state.matched.empty(); ++reached) {
            const Vertex column = state.matching.column_of(state.outside[reached]);
            set_aside(state, [&](Index t) { return state.graph.has_arc(t, column); });
        }
        return rest_.find(state, strategy);
    }

  private:
    template <class Test>
    static void set_aside(const MatchedGraph& state, Test reaches_free_value) {
        state.watchdog.spend(length(state.matched));
        std::erase_if(state.matched, [&](Index t) {
            if (!reaches_free_value(t)) return false;
            state.outside.push_back(t);
            state.unvisited.remove(state.matching.column_of(t));
            return true;
        });
    }

    ReginFinder rest_;
};

}  // namespace bimodal::detail
