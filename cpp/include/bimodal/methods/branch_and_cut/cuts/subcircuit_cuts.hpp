// Sub-tour cuts for a tour that may skip nodes: unless one of two nodes is skipped, the tour leaves
// any set that holds just one of them.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/arc_flow.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_rows.hpp"

namespace bimodal::detail {

/// The nodes are all set against the one that is skipped least.
inline std::vector<Cut> find_subcircuit_cuts(const Relaxation::Tour& tour, Point point,
                                             Watchdog& watchdog) {
    const Index count = length(tour.arcs);
    std::vector<Index> loops(count, kNone);
    std::vector<std::pair<double, Index>> by_skips;
    for (Index v = 0; v < count; ++v) {
        const auto loop = std::ranges::find(tour.arcs[v], v, &Relaxation::Tour::Arc::head);
        if (loop != tour.arcs[v].end() && point.bounds[loop->column].high != 0)
            loops[v] = loop->column;
        // Of two that are both visited, one that must be gives the stronger cut.
        by_skips.emplace_back(loops[v] == kNone ? -kWhole : point.values[loops[v]], v);
    }
    std::ranges::sort(by_skips);
    const auto [skips_of_root, root] = by_skips[0];
    ArcFlow flow(tour, point, watchdog);
    const std::vector<bool> all(count, true);
    std::vector<bool> is_cut_off(count);
    std::vector<Cut> cuts;
    for (const auto& [skips, v] : by_skips) {
        if (v == root || is_cut_off[v]) continue;
        const std::vector<Index> side =
            flow.side_of_weak_cut(v, root, 1 - skips - skips_of_root, all);
        if (side.empty()) continue;
        for (const Index own : side) is_cut_off[own] = true;
        // Each node has one arc out, so it is the same to count the arcs that stay, which are
        // fewer.
        Cut& cut = cuts.emplace_back(
            cut_over_columns(tour, {side, {}, length(side) - 1}, point, watchdog));
        std::erase_if(cut.entries,
                      [&, v = v](Relaxation::Entry own) { return own.column == loops[v]; });
        if (loops[root] != kNone) cut.entries.push_back({loops[root], -1});
    }
    return cuts;
}

}  // namespace bimodal::detail
