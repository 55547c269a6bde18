// Held and Karp's bound on a symmetric tour. A tour is a 1-tree: a spanning tree of all nodes but
// the first, and two edges of that one. Prices on the nodes change every tour's length alike, and
// are raised where the cheapest 1-tree has too many edges. All is in integers.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class HeldKarp {
  public:
    static constexpr Index kFewestNodes = 8;
    static constexpr Index kMostNodes = 3000;

    /// The costs of a tour's arcs, row after row; `missing` where there is none.
    static std::vector<Value> matrix_of(const Transport& tour, Value missing) {
        const Index count = tour.item_count();
        std::vector<Value> costs(std::size_t{1} * count * count, missing);
        for (Index v = 0; v < count; ++v) {
            for (const Transport::Arc& arc : tour.arcs_of(v))
                costs[std::size_t{1} * v * count + arc.bin] = arc.cost;
        }
        return costs;
    }

    /// Whether no node may be left out, and the numbers are small enough to be scaled.
    static bool suits(const Transport& tour) {
        const Index count = tour.item_count();
        for (Index v = 0; v < count; ++v) {
            const auto is_unfit = [&](const Transport::Arc& arc) {
                return arc.bin == v || arc.bin >= count || magnitude(arc.cost) >= kLargestCost;
            };
            if (std::ranges::any_of(tour.arcs_of(v), is_unfit)) return false;
        }
        return count >= kFewestNodes && count <= kMostNodes;
    }

    /// An edge costs the less of its two arcs.
    HeldKarp(const Transport& tour, Watchdog& watchdog)
        : count_(tour.item_count()),
          watchdog_(watchdog),
          costs_(matrix_of(tour, kLargestCost)),
          prices_(count_),
          pulls_(count_),
          parents_(count_),
          degrees_(count_) {
        for (Index v = 0; v < count_; ++v) {
            watchdog.spend(count_);
            for (Index w = 0; w < v; ++w) {
                Value& there = costs_[std::size_t{1} * v * count_ + w];
                Value& back = costs_[std::size_t{1} * w * count_ + v];
                there = back = kScale * std::min(there, back);
            }
        }
    }

    /// One step of the ascent.
    void step() {
        const Value length = cheapest_tree();
        if (steps_ == 0)
            step_ = std::max<Value>(1, (length - kScale * count_ * least_cost()) / count_ / 16);
        const bool gained = length > best_;
        best_ = std::max(best_, length);
        // The step grows while it pays at first, and then halves after each period.
        if (gained && steps_ == rising_steps_)
            step_ = std::min(step_ + step_ / 4 + 1, kLargestCost);
        rising_steps_ += gained && steps_ == rising_steps_ ? 1 : 0;
        if (++steps_ % kPeriod == 0) step_ = step_ * 3 / 4;
        for (Index v = 0; v < count_; ++v) {
            const Index excess = degrees_[v] - 2;
            prices_[v] = std::clamp(
                prices_[v] + step_ * (7 * excess + 3 * std::exchange(pulls_[v], excess)) / 10,
                -kLargestPrice, kLargestPrice);
        }
        if (std::ranges::all_of(degrees_, [](Index degree) { return degree == 2; })) step_ = 0;
    }

    [[nodiscard]] bool is_done() const {
        return steps_ > 0 && (step_ == 0 || steps_ >= kMostSteps);
    }

    /// After a step: no tour is shorter.
    [[nodiscard]] Value bound() const { return ceil_div(best_, kScale); }

    /// In the last 1-tree, by node; that of the first is one of its two neighbours.
    [[nodiscard]] const std::vector<Index>& parents() const { return parents_; }

  private:
    static constexpr Value kScale = 256;
    static constexpr Value kLargestCost = Value{1} << 38;
    static constexpr Value kLargestPrice = kScale * kLargestCost;
    static constexpr Index kPeriod = 25;
    static constexpr Index kMostSteps = 600;

    [[nodiscard]] Value least_cost() const {
        Value least = kMaxValue;
        for (Index v = 1; v < count_; ++v)
            least = std::min(least, costs_[std::size_t{1} * v * count_ + parents_[v]]);
        return least / kScale;
    }

    /// By Prim's algorithm. Returns its length, less the prices that any tour pays.
    Value cheapest_tree() {
        struct Outsider {
            Value distance;
            Index node;
            Index nearest;
        };
        std::vector<Outsider> outside;
        for (Index v = 2; v < count_; ++v) outside.push_back({kMaxValue, v, 1});
        std::ranges::fill(degrees_, 0);
        Value total = 0;
        const auto add_edge = [&](Index v, Index w) {
            total += costs_[std::size_t{1} * v * count_ + w] + prices_[v] + prices_[w];
            ++degrees_[v];
            ++degrees_[w];
        };
        for (Index last = 1; !outside.empty(); outside.pop_back()) {
            watchdog_.spend(length(outside));
            const Value* const row = &costs_[std::size_t{1} * last * count_];
            Outsider* next = outside.data();
            for (Outsider& own : outside) {
                if (const Value distance = row[own.node] + prices_[own.node] + prices_[last];
                    distance < own.distance)
                    own = {distance, own.node, last};
                next = own.distance < next->distance ? &own : next;
            }
            last = next->node;
            add_edge(last, parents_[last] = next->nearest);
            *next = outside.back();
        }
        std::vector<Index> others(count_ - 1);
        std::iota(others.begin(), others.end(), 1);
        std::ranges::partial_sort(others, others.begin() + 2, {},
                                  [&](Index v) { return costs_[v] + prices_[v]; });
        add_edge(0, parents_[0] = others[0]);
        add_edge(0, others[1]);
        parents_[1] = parents_[0] == 1 ? others[1] : parents_[0];
        return total - 2 * std::accumulate(prices_.begin(), prices_.end(), Value{0});
    }

    Index count_;
    Watchdog& watchdog_;
    std::vector<Value> costs_;
    std::vector<Value> prices_;  // this and the next three by node
    std::vector<Index> pulls_;   // the excess of the step before
    std::vector<Index> parents_;
    std::vector<Index> degrees_;
    Value best_ = -kMaxValue;
    Value step_ = 0;
    Index steps_ = 0;
    Index rising_steps_ = 0;
};

}  // namespace bimodal::detail
