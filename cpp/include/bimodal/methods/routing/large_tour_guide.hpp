// Proposes short tours where there are too many arcs to copy their costs.
#pragma once

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/engine/guide.hpp"
#include "bimodal/engine/store.hpp"
#include "bimodal/methods/routing/tour_search.hpp"
#include "bimodal/presolve/costs/large_tour.hpp"

namespace bimodal::detail {

class LargeTourGuide final : public Guide {
  public:
    explicit LargeTourGuide(const LargeTour& tour) : tour_(tour) {}

    std::vector<Atom> propose(Store& store, Random& random) override {
        if (search_) search_->improve(length(tour_.rows) / 2, random);
        if (!search_)
            search_.emplace(rows(store), std::span<std::vector<Index>>(), store.watchdog());
        std::vector<Atom> atoms;
        if (search_->best_length() == std::exchange(proposed_length_, search_->best_length()))
            return atoms;
        const auto order = search_->best();
        for (Index k = 0; k < length(order); ++k) {
            const View& next = tour_.successors[order[k]];
            if (const Index head = order[(k + 1) % length(order)]; store.contains(next, head))
                atoms.push_back({next.var, Atom::Equal, *next.solve(head)});
        }
        return atoms;
    }

  private:
    static constexpr Value kCostOfAMissingArc = Value{1} << 44;

    /// Only a row with a missing arc besides its loop is copied.
    std::vector<const Value*> rows(const Store& store) {
        const Index count = length(tour_.rows);
        std::vector<const Value*> listed(count);
        for (Index v = 0; v < count; ++v) {
            const View& next = tour_.successors[v];
            listed[v] = tour_.rows[v]->data();
            if (std::cmp_greater_equal(store.size(next) + 1, count)) continue;
            store.watchdog().spend(count);
            std::vector<Value>& own = copies_.emplace_back(count, kCostOfAMissingArc);
            store.for_each_value(next, [&](Value head) { own[head] = listed[v][head]; });
            listed[v] = own.data();
        }
        return listed;
    }

    const LargeTour& tour_;
    std::deque<std::vector<Value>> copies_;
    std::optional<TourSearch> search_;
    Value proposed_length_ = kMaxValue;
};

}  // namespace bimodal::detail
