// Rounded capacity cuts: a tour must enter a set of nodes once for each vehicle load in it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/path_cover.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_cuts.hpp"
#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/post/relaxation/relaxation.hpp"
#include "bimodal/presolve/tours/amount.hpp"
#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

/// The demands along any path through customers add up to at most the capacity.
struct Demands {
    std::vector<Value> by_node;  // kNone for a depot
    Value capacity = 0;

    [[nodiscard]] double loads() const {
        double total = 0;
        for (const Value demand : by_node) total += static_cast<double>(std::max<Value>(demand, 0));
        return capacity > 0 ? total / static_cast<double>(capacity) : 0;
    }
};

/// A node's demand is the least that the amount times `sign` rises on the way out of it; or
/// `backwards`, that it falls on the way in. Its capacity is 0 if the amount gives none.
inline Demands demands_of(const Amount& amount, const std::vector<std::vector<Index>>& heads,
                          Value sign, bool backwards) {
    const Index count = length(heads);
    const auto for_each_arc = [&](auto visit) {
        for (Index v = 0; v < count; ++v) {
            for (const Index head : heads[v]) {
                const Range change =
                    signed_by(sign, amount.changes[std::size_t{1} * v * count + head]);
                backwards ? visit(head, v, -change.high) : visit(v, head, change.low);
            }
        }
    };
    std::vector<Index> stepped(count);  // 1 if an arc with a step leaves it, and 2 if one enters
    for_each_arc([&](Index from, Index to, Value step) {
        stepped[from] |= step >= 0 ? 1 : 0;
        stepped[to] |= step >= 0 ? 2 : 0;
    });
    Demands demands{std::vector<Value>(count, Amount::kFar)};
    for_each_arc([&](Index from, Index to, Value step) {
        if (stepped[from] == 3 && stepped[to] == 3)
            demands.by_node[from] = std::min(demands.by_node[from], step);
    });
    Range span{kMaxValue, -kMaxValue};
    for (Index v = 0; v < count; ++v) {
        Value& demand = demands.by_node[v];
        const Range window = signed_by(sign, amount.windows[v]);
        if (demand < 0 || demand > Relaxation::kLargestEntry ||
            reach(window) > Relaxation::kLargestEntry)
            demand = kNone;
        if (demand != kNone) span = hull_of(span, {window.low, window.high + demand});
    }
    demands.capacity = span.low < span.high ? span.high - span.low : 0;
    return demands;
}

/// Grows a set from each customer, and sees how often the tour must enter it at each size.
class CapacityCuts {
  public:
    CapacityCuts(Demands demands, PathCover cover)
        : demands_(std::move(demands)), cover_(std::move(cover)) {}

    std::vector<TourCut> find(std::span<const WeightedEdge> edges, Watchdog& watchdog) {
        neighbours_.assign(count(), {});
        for (const auto [a, b, weight] : edges) {
            neighbours_[a].emplace_back(b, weight);
            neighbours_[b].emplace_back(a, weight);
        }
        std::vector<TourCut> cuts;
        for (const bool by_windows : {false, true}) {
            for (Index seed = 0; seed < count(); ++seed) {
                if (demands_.by_node[seed] == kNone) continue;
                for (const double pull : {0.0, 0.5, 1.0}) {
                    if (by_windows && pull > 0) break;
                    grow(seed, pull, watchdog);
                    add_cuts(by_windows ? cover_.fewest_paths(members_, watchdog) : fewest_loads(),
                             cuts);
                }
            }
            if (length(cuts) > kFewCuts) break;
        }
        return cuts;
    }

  private:
    static constexpr Index kFewCuts = 40;
    static constexpr double kLeastExcess = 0.02;

    [[nodiscard]] Index count() const { return length(demands_.by_node); }

    /// Next is the customer that is tied to the set most, with `pull` for a whole load of demand.
    void grow(Index seed, double pull, Watchdog& watchdog) {
        members_.clear();
        entries_.clear();
        std::vector<double> ties(count());
        const auto rank = [&](Index v) {
            return ties[v] + pull * static_cast<double>(demands_.by_node[v]) /
                                 static_cast<double>(demands_.capacity);
        };
        for (std::vector<Index> fringe{seed}; !fringe.empty() && length(members_) + 1 < count();) {
            watchdog.spend(16 + std::int64_t{2} * length(fringe));
            const auto next = std::ranges::max_element(fringe, {}, rank);
            const Index v = members_.emplace_back(*next);
            fringe.erase(next);
            entries_.push_back((entries_.empty() ? 1 : entries_.back() + 1) -
                               std::exchange(ties[v], -HUGE_VAL));
            for (const auto& [u, weight] : neighbours_[v]) {
                if (ties[u] == 0 && demands_.by_node[u] != kNone) fringe.push_back(u);
                ties[u] += weight;
            }
        }
    }

    [[nodiscard]] std::vector<Index> fewest_loads() const {
        std::vector<Index> loads;
        loads.reserve(members_.size());
        Value demand = 0;
        for (const Index v : members_)
            loads.push_back(static_cast<Index>(std::min<Value>(
                ceil_div(demand += demands_.by_node[v], demands_.capacity), count())));
        return loads;
    }

    /// Each size whose cut is broken clearly more than all smaller ones'.
    void add_cuts(const std::vector<Index>& needed, std::vector<TourCut>& cuts) const {
        double enough = kLeastExcess;
        for (Index k = 0; k < length(needed); ++k) {
            if (needed[k] - entries_[k] <= enough) continue;
            enough = 2 * (needed[k] - entries_[k]);
            TourCut cut =
                entered_at_least({members_.begin(), members_.begin() + k + 1}, needed[k], count());
            if (std::ranges::find(cuts, cut.nodes, &TourCut::nodes) == cuts.end())
                cuts.push_back(std::move(cut));
        }
    }

    Demands demands_;
    PathCover cover_;
    std::vector<std::vector<std::pair<Index, double>>> neighbours_;
    std::vector<Index> members_;
    std::vector<double> entries_;  // of the point, into the members so far
};

}  // namespace bimodal::detail
