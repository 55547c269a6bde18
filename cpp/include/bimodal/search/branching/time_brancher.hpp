// Builds a schedule from left to right, with each task as early as it can be.
#pragma once

#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/search/model_structure.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class TimeBrancher {
  public:
    explicit TimeBrancher(const ModelStructure& structure)
        : tasks_(structure.tasks),
          orders_(structure.orders),
          has_many_orders_(structure.has_many_orders()) {}

    /// With a solution to follow, its orders come first; if those are too many, the tasks just keep
    /// their turn. Empty once all are placed.
    std::optional<Atom> next(Store& store, const std::vector<Value>* followed, Random& random) {
        const auto holds_there = [&](const View& amount) {
            return amount.at((*followed)[amount.var]) > 0;
        };
        const bool by_starts = followed != nullptr && has_many_orders_;
        if (followed != nullptr && !by_starts &&
            pass_over(store, next_order_, orders_, [&](const ModelStructure::Order& order) {
                return store.fixed(order.boolean) || !holds_there(order.boolean);
            }))
            return is_true(orders_[next_order_].boolean);

        const auto is_placed = [&](const ModelStructure::Task& task) {
            return store.max(task.demand) == 0 ||
                   (store.fixed(task.start) && store.min(task.demand) > 0);
        };
        if (!pass_over(store, first_open_, tasks_, is_placed)) return std::nullopt;
        const ModelStructure::Task* chosen = nullptr;
        std::tuple<Value, Value, double> best;
        store.watchdog().spend(length(tasks_) - first_open_);
        for (const ModelStructure::Task& task : tasks_.subspan(first_open_)) {
            if (is_placed(task)) continue;
            const Value then = followed != nullptr ? task.start.at((*followed)[task.start.var])
                                                   : store.max(task.start);
            const Value turn = by_starts ? then : store.min(task.start);
            if (chosen != nullptr && turn > std::get<0>(best)) continue;
            // Of the ways to do one job the shorter are likelier, but must not all queue for one
            // machine.
            const std::tuple own(
                turn, then,
                static_cast<double>(store.min(task.duration)) * (16 + random.below(32)));
            if (chosen != nullptr && own >= best) continue;
            chosen = &task;
            best = own;
        }
        if (store.min(chosen->demand) > 0) return at_most(chosen->start, store.min(chosen->start));
        const Atom present = at_least(chosen->demand, 1);
        return followed == nullptr || holds_there(chosen->demand) ? present : present.opposite();
    }

  private:
    /// Moves `place` past the items that are done. Returns whether one is left.
    template <class Item, class IsDone>
    static bool pass_over(Store& store, Reversible& place, std::span<const Item> items,
                          IsDone is_done) {
        Reversible next = place;
        while (next < length(items) && is_done(items[next])) ++next;
        store.watchdog().spend(next - place);
        if (next != place) store.trail().set(place, next);
        return next < length(items);
    }

    std::span<const ModelStructure::Task> tasks_;
    std::span<const ModelStructure::Order> orders_;
    bool has_many_orders_;
    Reversible next_order_ = 0;
    Reversible first_open_ = 0;
};

}  // namespace bimodal::detail
