// AllDifferent, inverse, cardinality or circuit with costs: bounds the total by the cheapest
// assignment, and removes each pair whose reduced cost passes the room that is left.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/rest_of_sum.hpp"
#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/engine/backoff.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// It is implied by the model's own constraints, so it may sit out runs that are unlikely to pay.
// NOLINTNEXTLINE(misc-multiple-inheritance): both bases are interfaces
class WeightedAssignment final : public Propagator, public Guide {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    explicit WeightedAssignment(Transport transport)
        : transport_(std::move(transport)),
          flow_(transport_.item_count(), transport_.loads),
          live_(transport_.item_count()),
          least_(live_.size()) {
        for (Index item = 0; item < length(live_); ++item) {
            live_[item] = length(transport_.arcs_of(item));
            if (transport_.is_objective) items_.emplace(transport_.variables[item], item);
        }
    }

    void subscribe(Subscription& subscription) override {
        for (const VarId x : transport_.variables) subscription.watch({x}, Event::Change);
        for (const auto [x, coefficient] : transport_.rest)
            subscription.watch({x, coefficient}, Event::Min);
    }

    bool propagate(Store& store) override {
        if (backoff_.sits_out(store)) return true;
        if (!solve(store)) return true;  // the constraint itself will fail
        Wide room = flow_.rebate(flow_.prices()) - transport_.constant;
        for (Index item = 0; item < length(live_); ++item)
            room -= least_[item] = paid(flow_.chosen(item), flow_.prices());
        room -= least_of(store, transport_.rest);
        const Index time = store.log() == nullptr ? 0 : store.log()->size();
        const bool pruned = room < 0 || prune(store, room);
        backoff_.note(pruned);
        if (pruned && store.log() != nullptr) remember_prices(store, time);
        return room >= 0 && !std::exchange(failed_, false);
    }

    /// By the prices of that run: each item pays at least so much, and that is too much.
    bool explain(Explanation& why) override {
        auto run = runs_.begin() + run_count_ - 1;
        while (run->time > why.time()) --run;
        const std::span<const Value> prices = run->prices;
        Wide slack = transport_.constant - flow_.rebate(prices) - 1;
        for (const auto [x, coefficient] : transport_.rest) {
            slack += Wide{coefficient} * (coefficient > 0 ? why.min({x}) : why.max({x}));
            coefficient > 0 ? why.need_min({x}) : why.need_max({x});
        }
        for (Index item = 0; item < length(live_); ++item) {
            least_[item] = kMaxValue;
            for (const Arc& arc : transport_.arcs_of(item)) {
                const Value own = paid(arc, prices);
                if (own < least_[item] && why.contains({transport_.variables[item]}, value_of(arc)))
                    least_[item] = own;
            }
            slack += least_[item];
        }
        why.now().watchdog().spend(length(transport_.arcs));
        for (Index item = 0; item < length(live_) && slack >= 0; ++item)
            need_dear(why, item, prices, slack);
        return slack >= 0;
    }

    [[nodiscard]] std::optional<Value> suggest(VarId x) const override {
        const auto item = items_.find(x);
        if (item == items_.end() || flow_.chosen(item->second).label == kNone) return std::nullopt;
        return value_of(flow_.chosen(item->second));
    }

    std::vector<Atom> propose(Store& store, Random& /*random*/) override {
        std::vector<Atom> atoms;
        if (!solve(store)) return atoms;
        for (Index item = 0; item < length(live_); ++item)
            atoms.push_back(
                {transport_.variables[item], Atom::Equal, value_of(flow_.chosen(item))});
        return atoms;
    }

  private:
    using Arc = Transport::Arc;

    struct Run {
        Index time;  // of the log, before its events
        std::vector<Value> prices;
    };

    static Value paid(const Arc& arc, std::span<const Value> prices) {
        return arc.cost + prices[arc.bin];
    }
    [[nodiscard]] Value value_of(const Arc& arc) const { return transport_.values[arc.label]; }
    std::span<Arc> live_arcs(Index item) {
        return std::span(transport_.arcs).subspan(transport_.starts[item], live_[item]);
    }

    /// An item's live arcs come first, so a backtrack only restores their number.
    bool solve(Store& store) {
        for (Index item = 0; item < length(live_); ++item) {
            const VarId x = transport_.variables[item];
            if (std::cmp_equal(store.size(x), live_[item])) continue;
            store.watchdog().spend(live_[item]);
            const std::span<Arc> arcs = live_arcs(item);
            const auto gone = std::partition(arcs.begin(), arcs.end(), [&](const Arc& arc) {
                return store.contains(x, value_of(arc));
            });
            store.trail().set(live_[item], static_cast<Index>(gone - arcs.begin()));
        }
        return flow_.solve([this](Index item) { return live_arcs(item); }, store.watchdog());
    }

    /// Returns whether it removed anything.
    bool prune(Store& store, Wide room) {
        bool pruned = keep_within(store, transport_.rest, room);
        for (Index item = 0; item < length(live_); ++item) {
            const VarId x = transport_.variables[item];
            const Value most = saturate(least_[item] + room);
            for (const Arc& arc : live_arcs(item)) {
                if (paid(arc, flow_.prices()) <= most) continue;
                pruned = true;
                store.watchdog().spend(4);
                // A variable that is two items, or part of the rest too, may lose its last value.
                failed_ = !store.remove(x, value_of(arc));
                if (failed_) return true;
            }
        }
        return pruned;
    }

    void remember_prices(Store& store, Index time) {
        runs_.resize(std::max<std::size_t>(runs_.size(), run_count_ + 1));
        runs_[run_count_].time = time;
        runs_[run_count_].prices.assign(flow_.prices().begin(), flow_.prices().end());
        // Nothing at the root is ever explained.
        if (store.trail().depth() > 0) store.trail().set(run_count_, run_count_ + 1);
    }

    /// That the item lacks its cheaper arcs, unless the slack pays for them all.
    void need_dear(Explanation& why, Index item, std::span<const Value> prices, Wide& slack) {
        const View x{transport_.variables[item]};
        Value cheapest = least_[item];
        gone_.clear();
        for (const Arc& arc : transport_.arcs_of(item)) {
            if (paid(arc, prices) >= least_[item]) continue;
            cheapest = std::min(cheapest, paid(arc, prices));
            gone_.push_back(value_of(arc));
        }
        if (x.var != why.subject() && least_[item] - cheapest <= slack) {
            slack -= least_[item] - cheapest;
        } else {
            why.need_absent(x, gone_);
        }
    }

    Transport transport_;
    CheapestAssignment flow_;
    std::vector<Reversible> live_;
    std::vector<Value> least_;  // that each item pays
    std::unordered_map<VarId, Index> items_;
    std::vector<Run> runs_;  // those on the present path that pruned
    Reversible run_count_ = 0;
    std::vector<Value> gone_;
    Backoff backoff_;
    bool failed_ = false;
};

}  // namespace bimodal::detail
