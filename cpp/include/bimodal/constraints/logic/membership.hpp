// Booleans about one variable: that it lies in a set, or that it takes one of several values.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Boolean <-> x in set
class MemberIff final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    MemberIff(VarId x, ValueSet set, View boolean)
        : x_(x), inside_(std::move(set)), outside_(complement_of(inside_)), boolean_(boolean) {}

    void subscribe(Subscription& subscription) override {
        const bool half_line = inside_.size() == 1 && outside_.size() == 1;
        subscription.watch({x_}, half_line ? Event::Bounds : Event::Change);
        subscription.watch(boolean_, Event::Fix);
    }

    bool propagate(Store& store) override {
        if (!store.fixed(boolean_)) {
            const bool inside = meets(store, inside_);
            if (inside && meets(store, outside_)) return true;
            store.assign(boolean_, inside ? 1 : 0);
        }
        return store.restrict_to({x_}, store.value(boolean_) == 1 ? inside_ : outside_) &&
               store.entailed();
    }

    bool explain(Explanation& why) override {
        const auto boolean = why.value(boolean_);
        if (!boolean) return false;
        why.need_value(boolean_);
        const View x{x_};
        const ValueSet& wanted = *boolean == 1 ? inside_ : outside_;
        const auto next = range_reaching(wanted, why.min(x));
        if (next == RangeSpan(wanted).end() || next->low > why.max(x)) {
            if (next != RangeSpan(wanted).begin()) why.need_min(x, next[-1].high + 1);
            return next == RangeSpan(wanted).end() || why.need_max(x, next->low - 1);
        }
        if (why.root_size(x) > kExplainedByValue) return why.need_domain(x);
        std::vector<Value> gone = why.root_values(x);
        std::erase_if(gone, [&](Value value) { return !holds(wanted, value); });
        return std::ranges::none_of(gone, [&](Value value) { return why.contains(x, value); }) &&
               why.need_absent(x, gone);
    }

  private:
    [[nodiscard]] bool meets(const Store& store, RangeSpan set) const {
        for (auto range = range_reaching(set, store.min(x_));
             range != set.end() && range->low <= store.max(x_); ++range) {
            if (range->low <= store.min(x_) || store.at_or_above(x_, range->low) <= range->high)
                return true;
        }
        return false;
    }

    VarId x_;
    ValueSet inside_;
    ValueSet outside_;
    View boolean_;
};

/// Boolean <-> x == value, for all such Booleans about x at once: a removal wakes one propagator.
class ValueIndicators final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    struct Indicator {
        Value value;
        View boolean;
    };

    ValueIndicators(VarId x, std::vector<Indicator> indicators)
        : x_(x), indicators_(std::move(indicators)), changes_(length(indicators_) + 1) {
        std::ranges::stable_sort(indicators_, {}, &Indicator::value);
    }

    void subscribe(Subscription& subscription) override {
        Views views;
        for (const Indicator& indicator : indicators_) views.push_back(indicator.boolean);
        views.push_back({x_});
        subscription.report(views, Event::Change, changes_);
        changes_.note(length(indicators_), kManyValues);
    }

    bool propagate(Store& store) override {
        while (!changes_.empty()) {
            const auto [k, removed] = changes_.take();
            if (!(k < length(indicators_) ? obey(store, indicators_[k]) : report(store, removed))) {
                return false;
            }
        }
        return true;
    }

  private:
    bool obey(Store& store, const Indicator& indicator) const {
        if (!store.fixed(indicator.boolean)) return true;
        return store.value(indicator.boolean) == 1 ? store.assign(x_, indicator.value)
                                                   : store.remove(x_, indicator.value);
    }

    bool report(Store& store, Value removed) const {
        const bool fixed = store.fixed(x_);
        auto first = indicators_.begin();
        auto last = indicators_.end();
        if (removed != kManyValues && !fixed) {
            first = std::ranges::lower_bound(indicators_, removed, {}, &Indicator::value);
            last = std::find_if(first, last,
                                [&](const Indicator& other) { return other.value != removed; });
        }
        return std::all_of(first, last, [&](const Indicator& indicator) {
            if (store.fixed(indicator.boolean)) return true;  // `obey` sees to it
            if (!store.contains(x_, indicator.value)) return store.assign(indicator.boolean, 0);
            return !fixed || store.assign(indicator.boolean, 1);
        });
    }

    VarId x_;
    std::vector<Indicator> indicators_;
    Inbox changes_;
};

}  // namespace bimodal::detail
