// Finds inequalities that every round trip keeps and a fractional one breaks.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

struct WeightedEdge {
    Index a;
    Index b;
    double weight;
};

/// The edges within `nodes`, and the `teeth`, number at most `most`.
struct TourCut {
    std::vector<Index> nodes;
    std::vector<std::pair<Index, Index>> teeth;
    Index most;
};

/// A tour of `count` nodes enters these so many times. Either side of a cut says the same, and the
/// smaller has fewer edges.
inline TourCut entered_at_least(std::vector<Index> nodes, Index times, Index count) {
    std::ranges::sort(nodes);
    if (2 * length(nodes) > count) {
        std::vector<Index> others;
        for (Index v = 0; v < count; ++v) {
            if (!std::ranges::binary_search(nodes, v)) others.push_back(v);
        }
        nodes = std::move(others);
    }
    const Index most = length(nodes) - times;
    return {std::move(nodes), {}, most};
}

/// Takes each edge once, with weights that add up to 2 at each node.
class TourCuts {
  public:
    TourCuts(Index count, std::span<const WeightedEdge> edges, Watchdog& watchdog)
        : count_(count), edges_(edges), watchdog_(watchdog) {}

    std::vector<TourCut> find() {
        const auto parts = components([](double /*weight*/) { return true; });
        if (parts.size() > 1) {
            for (const auto& part : parts) add_subtour(part);
        } else {
            add_light_cuts(components([](double weight) { return weight > 1 - kTolerance; }));
            if (cuts_.empty()) add_blossoms();
        }
        return std::move(cuts_);
    }

  private:
    using Groups = std::vector<std::vector<Index>>;
    static constexpr double kTolerance = 1e-4;
    static constexpr Index kMostGroups = 1500;

    /// Also leaves each node's group in `group_of_`.
    template <class Joins>
    Groups components(Joins joins) {
        std::vector<Index> leader(count_);
        std::iota(leader.begin(), leader.end(), 0);
        const auto root = [&](Index v) {
            while (leader[v] != v) v = leader[v] = leader[leader[v]];
            return v;
        };
        for (const WeightedEdge& edge : edges_) {
            if (joins(edge.weight)) leader[root(edge.a)] = root(edge.b);
        }
        Groups groups;
        group_of_.assign(count_, kNone);
        for (Index v = 0; v < count_; ++v) {
            if (group_of_[root(v)] == kNone) {
                group_of_[root(v)] = length(groups);
                groups.emplace_back();
            }
            groups[group_of_[v] = group_of_[root(v)]].push_back(v);
        }
        return groups;
    }

    void add_subtour(std::vector<Index> members) {
        TourCut cut = entered_at_least(std::move(members), 1, count_);
        const std::vector<Index>& nodes = cut.nodes;
        if (length(nodes) < 2 || std::ranges::find(cuts_, nodes, &TourCut::nodes) != cuts_.end())
            return;
        cuts_.push_back(std::move(cut));
    }

    /// Stoer and Wagner's phases, on groups that whole edges join: that hides no light cut.
    void add_light_cuts(Groups groups) {
        const Index count = length(groups);
        if (count > kMostGroups) return;
        std::vector<std::vector<double>> weights(count, std::vector<double>(count));
        for (const WeightedEdge& edge : edges_) {
            weights[group_of_[edge.a]][group_of_[edge.b]] += edge.weight;
            weights[group_of_[edge.b]][group_of_[edge.a]] += edge.weight;
        }
        std::vector<Index> left(count);
        std::iota(left.begin(), left.end(), 0);
        while (left.size() > 1) {
            watchdog_.spend(std::int64_t{length(left)} * length(left) / 4);
            std::vector<double> pull(count);
            for (auto place = left.begin() + 1; place != left.end(); ++place) {
                for (const Index group : std::span(place, left.end()))
                    pull[group] += weights[place[-1]][group];
                std::iter_swap(place,
                               std::ranges::max_element(place, left.end(), {},
                                                        [&](Index group) { return pull[group]; }));
            }
            const Index last = left.back();
            left.pop_back();
            if (pull[last] < 2 - 10 * kTolerance) add_subtour(groups[last]);
            groups[left.back()].insert(groups[left.back()].end(), groups[last].begin(),
                                       groups[last].end());
            for (const Index group : left)
                weights[group][left.back()] = weights[left.back()][group] += weights[last][group];
        }
    }

    /// A component of the fractional edges that an odd number of whole ones leave.
    void add_blossoms() {
        const Groups handles = components([](double weight) { return weight < 1 - kTolerance; });
        std::vector<std::vector<std::pair<Index, Index>>> teeth(handles.size());
        for (const WeightedEdge& edge : edges_) {
            if (group_of_[edge.a] == group_of_[edge.b]) continue;
            for (const Index end : {edge.a, edge.b})
                teeth[group_of_[end]].emplace_back(edge.a, edge.b);
        }
        for (Index k = 0; k < length(handles); ++k) {
            if (length(teeth[k]) % 2 == 1 && length(teeth[k]) > 1)
                cuts_.push_back({handles[k], teeth[k], length(handles[k]) + length(teeth[k]) / 2});
        }
    }

    Index count_;
    std::span<const WeightedEdge> edges_;
    Watchdog& watchdog_;
    std::vector<Index> group_of_;
    std::vector<TourCut> cuts_;
};

}  // namespace bimodal::detail
