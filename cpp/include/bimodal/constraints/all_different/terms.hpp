// The arguments of one AllDifferent, and the numbering of their values.
#pragma once

#include <algorithm>
#include <limits>
#include <unordered_map>
#include <vector>

#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

struct DistinctTerms {
    Views views;
    std::vector<Value> exceptions;  // sorted

    [[nodiscard]] Index count() const { return length(views); }

    [[nodiscard]] bool excepted(Value value) const {
        return !exceptions.empty() &&
               std::binary_search(exceptions.begin(), exceptions.end(), value);
    }

    /// A term that can still take an excepted value competes with nobody.
    [[nodiscard]] bool can_escape(const Store& store, Index t) const {
        return !exceptions.empty() &&
               std::any_of(exceptions.begin(), exceptions.end(),
                           [&](Value value) { return store.contains(views[t], value); });
    }

    /// Whether all are fixed. It looks only after most have changed, to be cheap when called often.
    [[nodiscard]] bool were_fixed_whole(const Store& store, const Inbox& changes) const {
        return 2 * changes.count() > count() &&
               std::ranges::all_of(views, [&](const View& term) { return store.fixed(term); });
    }

    /// Too many values to number them all. Such a term is in no Hall set until it shrinks.
    [[nodiscard]] bool is_wide(const Store& store, Index t) const {
        return store.size(views[t]) > Size{4} * views.size() + kWordBits;
    }
};

/// Numbers the values of the terms that are not wide, from 1. Column 0 is left for the sink.
class ValueIndex {
  public:
    static constexpr Index kSink = 0;

    ValueIndex(const Store& store, const DistinctTerms& terms) {
        Views listed;
        Range hull{kMaxValue, -kMaxValue};
        Size pairs = 0;
        for (Index t = 0; t < terms.count(); ++t) {
            if (terms.is_wide(store, t)) continue;
            const View& term = listed.emplace_back(terms.views[t]);
            hull = {std::min(hull.low, store.min(term)), std::max(hull.high, store.max(term))};
            pairs += store.size(term);
        }
        if (!listed.empty() && hull.size() <= 4 * pairs) {
            lowest_ = hull.low;
            table_.assign(hull.size(), kNone);
        }
        for (const View& term : listed) {
            store.watchdog().spend(static_cast<std::int64_t>(store.size(term)));
            store.for_each_value(term, [&](Value value) { add(value); });
        }
        permanent_ = count();
    }

    /// Renumbers the values in rising order. A term's values then lie close together in a list of
    /// them all, and a walk over that list finds the next one sooner.
    void sort() {
        std::ranges::sort(values_);
        for (Index column = 1; column < count(); ++column) slot_of(values_[column]) = column;
    }

    [[nodiscard]] Index count() const { return length(values_); }
    [[nodiscard]] Value value(Index column) const { return values_[column]; }

    [[nodiscard]] const std::vector<Value>& values() const { return values_; }

    [[nodiscard]] Index find(Value value) const {
        if (in_table(value)) [[likely]]
            return table_[value - lowest_];
        const auto entry = others_.find(value);
        return entry == others_.end() ? kNone : entry->second;
    }

    /// After construction, this is for the values of a wide term, until `forget_guests`.
    void add(Value value) {
        if (find(value) != kNone) return;
        slot_of(value) = count();
        values_.push_back(value);
    }

    void forget_guests() {
        for (; count() > permanent_; values_.pop_back()) {
            if (in_table(values_.back())) {
                table_[values_.back() - lowest_] = kNone;
            } else {
                others_.erase(values_.back());
            }
        }
    }

  private:
    Index& slot_of(Value value) {
        return in_table(value) ? table_[value - lowest_] : others_[value];
    }

    [[nodiscard]] bool in_table(Value value) const {
        return value >= lowest_ && distance(lowest_, value) < table_.size();
    }

    std::vector<Value> values_{std::numeric_limits<Value>::min()};  // in no domain
    std::vector<Index> table_;
    std::unordered_map<Value, Index> others_;
    Value lowest_ = 0;
    Index permanent_ = 0;
};

}  // namespace bimodal::detail
