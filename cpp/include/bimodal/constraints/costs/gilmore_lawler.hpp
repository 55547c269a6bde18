// Gilmore and Lawler's bound on a quadratic assignment. With an item at a value, its partners pay
// at least the scalar product of their falling weights and the rising entries of the free values.
// The cheapest assignment at those prices bounds the total, and its reduced costs prune.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "bimodal/constraints/costs/cheapest_assignment.hpp"
#include "bimodal/constraints/costs/quadratic_cost.hpp"
#include "bimodal/constraints/costs/rest_of_sum.hpp"
#include "bimodal/engine/backoff.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// It is implied by the model's own constraints, and has no explanation.
class GilmoreLawler final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    /// The cost must outlive it.
    explicit GilmoreLawler(const QuadraticCost& cost)
        : cost_(cost),
          width_(cost.value_count),
          flow_(length(cost.items),
                std::vector(width_, Range{length(cost.items) == width_ ? 1 : 0, 1})),
          places_(cost.items.size()),
          arcs_(cost.items.size()),
          free_entries_(cost.tables.size() * width_) {
        for (const std::vector<Value>& table : cost.tables) {
            for (Index a = 0; a < width_; ++a) {
                std::vector<Index>& order = orders_.emplace_back(width_);
                std::iota(order.begin(), order.end(), 0);
                std::ranges::stable_sort(order, {}, [&](Index b) { return table[a * width_ + b]; });
            }
        }
    }

    void subscribe(Subscription& subscription) override {
        subscription.watch(cost_.items, Event::Change);
        for (const auto [x, coefficient] : cost_.rest)
            subscription.watch({x, coefficient}, Event::Min);
    }

    bool propagate(Store& store) override {
        if (backoff_.sits_out(store)) return true;
        list_free_entries(store);
        for (Index item = 0; item < length(arcs_); ++item) price_values(store, item);
        const auto arcs_of = [this](Index item) { return std::span<const Arc>(arcs_[item]); };
        if (!flow_.solve(arcs_of, store.watchdog())) return true;  // AllDifferent will fail
        Wide room = flow_.rebate(flow_.prices()) - cost_.constant;
        for (Index item = 0; item < length(arcs_); ++item) room -= paid(flow_.chosen(item));
        room -= least_of(store, cost_.rest);
        has_pruned_ = room < 0;
        const bool consistent = room >= 0 && prune(store, room);
        backoff_.note(has_pruned_);
        return consistent;
    }

  private:
    using Arc = CheapestAssignment::Arc;

    [[nodiscard]] Value paid(const Arc& arc) const { return arc.cost + flow_.prices()[arc.bin]; }

    void list_free_entries(const Store& store) {
        is_taken_.assign(width_, 0);
        for (Index item = 0; item < length(places_); ++item) {
            const View& term = cost_.items[item];
            places_[item] = store.fixed(term) ? static_cast<Index>(store.value(term)) : kNone;
            if (places_[item] != kNone) is_taken_[places_[item]] = 1;
        }
        for (Index row = 0; row < length(orders_); ++row) {
            const Index a = row % width_;
            free_entries_[row].clear();
            if (is_taken_[a] != 0) continue;
            for (const Index b : orders_[row]) {
                if (is_taken_[b] == 0 && b != a)
                    free_entries_[row].push_back(cost_.tables[row / width_][a * width_ + b]);
            }
            store.watchdog().spend(width_);
        }
    }

    void price_values(const Store& store, Index item) {
        std::vector<Arc>& arcs = arcs_[item];
        arcs.clear();
        store.for_each_value(cost_.items[item], [&](Value value) {
            const auto a = static_cast<Index>(value);
            arcs.push_back({cost_.own_costs[item * width_ + a], a, a});
        });
        const bool is_open = places_[item] == kNone;
        for (const QuadraticCost::Group& group : cost_.groups[item]) {
            const std::vector<Value>& table = cost_.tables[group.table];
            weights_.clear();
            for (const auto [partner, weight] : group.partners) {
                if (places_[partner] == kNone) {
                    weights_.push_back(weight);
                    continue;
                }
                // An open item pays its fixed partner's half too.
                for (Arc& arc : arcs)
                    arc.cost +=
                        (is_open ? 2 : 1) * weight * table[arc.bin * width_ + places_[partner]];
            }
            for (Arc& arc : is_open ? std::span(arcs) : std::span<Arc>())
                arc.cost += least_scalar_product(free_entries_[group.table * width_ + arc.bin]);
            store.watchdog().spend(std::int64_t{length(arcs)} * length(group.partners) / 2);
        }
    }

    /// Of `weights_`. Those below 0 get the greatest entries.
    [[nodiscard]] Value least_scalar_product(std::span<const Value> rising) const {
        if (rising.size() < weights_.size()) return 0;  // there is no solution to bound
        const std::size_t unused = rising.size() - weights_.size();
        Value product = 0;
        for (std::size_t k = 0; k < weights_.size(); ++k)
            product += weights_[k] * rising[weights_[k] > 0 ? k : k + unused];
        return product;
    }

    bool prune(Store& store, Wide room) {
        keep_within(store, cost_.rest, room);
        for (Index item = 0; item < length(arcs_); ++item) {
            const Wide most = paid(flow_.chosen(item)) + room;
            for (const Arc& arc : arcs_[item]) {
                if (paid(arc) <= most) continue;
                has_pruned_ = true;
                if (!store.remove(cost_.items[item], arc.bin)) return false;
            }
        }
        return true;
    }

    const QuadraticCost& cost_;
    Index width_;
    CheapestAssignment flow_;
    std::vector<std::vector<Index>> orders_;  // by table and value: the others, by rising entry
    Backoff backoff_;

    // Of one run.
    std::vector<Index> places_;  // by item: its value, or kNone
    std::vector<std::vector<Arc>> arcs_;
    std::vector<std::vector<Value>> free_entries_;  // as `orders_`
    std::vector<char> is_taken_;
    std::vector<Value> weights_;  // of one group's open partners
    bool has_pruned_ = false;
};

}  // namespace bimodal::detail
