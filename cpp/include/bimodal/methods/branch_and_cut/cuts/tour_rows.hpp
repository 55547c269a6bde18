// Between the columns of a tour and its edges.
#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/point.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_cuts.hpp"

namespace bimodal::detail {

/// Those that the point uses, with both directions added up.
inline std::vector<WeightedEdge> edges_of(const Relaxation::Tour& tour, Point point,
                                          Watchdog& watchdog) {
    std::map<std::pair<Index, Index>, double> weights;
    for (Index v = 0; v < length(tour.arcs); ++v) {
        watchdog.spend(length(tour.arcs[v]) / 4);
        for (const auto [head, column] : tour.arcs[v]) {
            if (point.values[column] > 1e-6)
                weights[{std::min(v, head), std::max(v, head)}] += point.values[column];
        }
    }
    std::vector<WeightedEdge> edges;
    edges.reserve(weights.size());
    for (const auto& [ends, weight] : weights) edges.push_back({ends.first, ends.second, weight});
    return edges;
}

inline Cut cut_over_columns(const Relaxation::Tour& tour, const TourCut& cut, Point point,
                            Watchdog& watchdog) {
    Cut own{{}, cut.most};
    const auto add_arcs = [&](Index tail, auto counts) {
        watchdog.spend(length(tour.arcs[tail]));
        for (const auto [head, column] : tour.arcs[tail]) {
            if (counts(head) && point.bounds[column].high != 0) own.entries.push_back({column, 1});
        }
    };
    std::vector<bool> inside(tour.arcs.size());
    for (const Index v : cut.nodes) inside[v] = true;
    for (const Index v : cut.nodes) add_arcs(v, [&](Index head) -> bool { return inside[head]; });
    for (const auto& tooth : cut.teeth) {
        add_arcs(tooth.first, [&](Index head) { return head == tooth.second; });
        add_arcs(tooth.second, [&](Index head) { return head == tooth.first; });
    }
    return own;
}

inline std::vector<Cut> find_circuit_cuts(const Relaxation::Tour& tour, Point point,
                                          Watchdog& watchdog) {
    const std::vector<WeightedEdge> edges = edges_of(tour, point, watchdog);
    std::vector<TourCut> found;
    // Both directions of one edge are a sub-tour too.
    for (const WeightedEdge& edge : edges) {
        if (edge.weight > 1.001) found.push_back({{edge.a, edge.b}, {}, 1});
    }
    if (found.empty()) found = TourCuts(length(tour.arcs), edges, watchdog).find();
    std::vector<Cut> cuts;
    cuts.reserve(found.size());
    for (const TourCut& cut : found) cuts.push_back(cut_over_columns(tour, cut, point, watchdog));
    return cuts;
}

}  // namespace bimodal::detail
