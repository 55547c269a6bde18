// Inequalities such as `x <= y` and `y <= x` that close a cycle with no slack are equations. On
// wide domains a search would find that out value by value. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/graph/scc.hpp"
#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

/// `head <= tail + gap`
struct Difference {
    VarId tail;
    VarId head;
    Wide gap;
    Index linear;
};

inline std::vector<Difference> wide_differences(const FlatModel& flat) {
    std::vector<Difference> differences;
    for (Index k = 0; k < length(flat.linears); ++k) {
        const FlatLinear& linear = flat.linears[k];
        if (linear.equality || !is_constant(linear.boolean) || linear.summands.size() != 2)
            continue;
        const auto [x, sign] = linear.summands[0];
        const auto [y, other_sign] = linear.summands[1];
        if (magnitude(sign) != 1 || other_sign != -sign || flat.hull(x).size() <= kNarrow ||
            !in_range(linear.constant))
            continue;
        const bool holds = linear.boolean.offset == 1;
        const bool x_is_head = (sign > 0) == holds;
        differences.push_back({x_is_head ? y : x, x_is_head ? x : y,
                               holds ? -linear.constant : linear.constant - 1, k});
    }
    return differences;
}

/// Under any potentials, a cycle of arcs whose reduced gaps are 0 has no slack. So a few rounds of
/// Bellman and Ford's method will do, though they may miss a long one.
inline bool equate_tight_cycles(NormalForm& form) {
    constexpr Index kRounds = 8;
    FlatModel& flat = form.flat;
    std::vector<Difference> arcs = wide_differences(flat);
    if (arcs.size() < 2) return false;
    std::vector<Wide> potentials(flat.variable_count());
    for (Index round = 0; round < kRounds; ++round) {
        form.watchdog.spend(std::int64_t{4} * length(arcs));
        for (const Difference& arc : arcs)
            potentials[arc.head] = std::min(potentials[arc.head], potentials[arc.tail] + arc.gap);
    }
    std::erase_if(arcs, [&](const Difference& arc) {
        return potentials[arc.tail] + arc.gap != potentials[arc.head];
    });
    std::ranges::stable_sort(arcs, {}, &Difference::tail);
    AdjacencyLists graph;
    for (auto arc = arcs.begin(); graph.row_count() < flat.variable_count(); graph.end_row()) {
        for (; arc != arcs.end() && arc->tail == graph.row_count(); ++arc) graph.add(arc->head);
    }
    TrackingList unvisited(graph.row_count());
    Tarjan<AdjacencyLists> tarjan;
    tarjan.reset(graph.row_count(), &form.watchdog);
    tarjan.explore_all(graph, unvisited, Strategy::Classic);
    bool changed = false;
    for (const Difference& arc : arcs) {
        if (tarjan.components().of(arc.tail) != tarjan.components().of(arc.head)) continue;
        flat.linears[arc.linear] = {{{arc.head, 1}, {arc.tail, -1}}, -arc.gap, constant(1)};
        changed = true;
    }
    return changed;
}

}  // namespace bimodal::detail
