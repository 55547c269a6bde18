// result == array[index], counting from 0. The index is already within the array.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// An array of constants, with each entry known by its rank among the distinct ones.
struct RankedValues {
    RankedValues(std::span<const Value> entries, Watchdog& watchdog) {
        const ValueSet set = set_of(entries, watchdog);
        distinct.reserve(size_of(set));
        for_each_in(set, [&](Value value) { distinct.push_back(value); });
        ranks.reserve(entries.size());
        for (const Value entry : entries) {
            watchdog.spend(8);
            ranks.push_back(rank_of(entry));
        }
    }

    [[nodiscard]] Value at(Value position) const { return distinct[ranks[position]]; }

    /// The value is one of the entries.
    [[nodiscard]] Index rank_of(Value value) const {
        const bool consecutive = distance(distinct.front(), distinct.back()) < distinct.size();
        if (consecutive) return static_cast<Index>(value - distinct.front());
        return static_cast<Index>(std::ranges::lower_bound(distinct, value) - distinct.begin());
    }

    std::vector<Value> distinct;
    std::vector<Index> ranks;
};

/// The result's domain is already within the array's values.
class ConstantElement : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    ConstantElement(std::shared_ptr<const RankedValues> array, View index, View result)
        : array_(std::move(array)),
          index_(index),
          result_(result),
          seen_(length(array_->distinct)) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{index_, result_}, Event::Change);
    }

    bool propagate(Store& store) override {
        const RankedValues& array = *array_;
        if (store.fixed(index_)) {
            return store.assign(result_, array.at(store.value(index_))) && store.entailed();
        }
        seen_.clear();
        const bool left = store.remove_if(index_, [&](Value position) {
            store.watchdog().spend(2);
            const Index rank = array.ranks[position];
            if (!store.contains(result_, array.distinct[rank])) return true;
            seen_.set(rank);
            return false;
        });
        if (!left) return false;
        if (index_.var != result_.var && static_cast<Size>(seen_.count()) == store.size(result_))
            return true;
        return store.remove_if(result_, [&](Value value) {
            store.watchdog().spend(2);
            return !seen_.test(array.rank_of(value));
        });
    }

    bool explain(Explanation& why) override {
        return explain_function(why, index_, result_, [this](Value k) { return array_->at(k); });
    }

  private:
    std::shared_ptr<const RankedValues> array_;
    View index_;
    View result_;
    BitArray seen_;
};

class VariableElement : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    VariableElement(Views array, View index, View result)
        : array_(std::move(array)), index_(index), result_(result) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(array_, Event::Change);
        subscription.watch(std::array{index_, result_}, Event::Change);
    }

    bool propagate(Store& store) override {
        if (!store.fixed(index_)) {
            return store.one_word(result_.var) ? filter_by_word(store) : filter(store);
        }
        const View& chosen = array_[store.value(index_)];
        if (store.fixed(result_))
            return store.assign(chosen, store.value(result_)) && store.entailed();
        return make_equal(store, result_, chosen);
    }

    bool explain(Explanation& why) override {
        if (const auto position = why.value(index_))
            return why.need_value(index_) && explain_disjoint(why, array_[*position], result_);
        if (why.root_size(index_) > kExplainedByValue) {
            return why.need_domain(index_) &&
                   std::ranges::all_of(why.values(index_), [&](Value position) {
                       return explain_disjoint(why, array_[position], result_);
                   });
        }
        // An entry that could never match needs no word about the index.
        const bool result_is_free = result_.var == why.subject();
        std::vector<Value> gone;
        for (const Value position : why.root_values(index_)) {
            const View& entry = array_[position];
            if (why.contains(index_, position)) {
                if (!explain_disjoint(why, entry, result_)) return false;
                continue;
            }
            const Change& root = why.root(entry.var);
            const auto [low, high] = entry.over({root.min, root.max});
            if (result_is_free && high < why.min(result_)) {
                why.need_min(result_, high + 1);
            } else if (result_is_free && low > why.max(result_)) {
                why.need_max(result_, low - 1);
            } else {
                gone.push_back(position);
            }
        }
        return why.need_absent(index_, gone);
    }

    void linearise(const Store& store, LinearFacts& facts) const override {
        facts.given(index_, store.min(index_), store.max(index_));
        std::vector<IntegerRow> choice;
        for (Value k = store.min(index_); k <= store.max(index_); ++k)
            choice.push_back(LinearFacts::equal(array_[k], result_));
        if (choice.size() == 1) return facts.rows.push_back(choice[0]);
        facts.choices.push_back(std::move(choice));
    }

  private:
    bool filter_by_word(Store& store) const {
        Word supported = 0;
        return store.remove_if(index_, [&](Value position) {
            const Word shared = shared_bits(store, result_, array_[position]);
            supported |= shared;
            return shared == 0;
        }) && store.keep_bits(result_.var, supported & store.variable(result_.var).bits);
    }

    bool filter(Store& store) const {
        Range hull{kMaxValue, -kMaxValue};
        Range solid{1, 0};  // values that entries without holes are known to cover
        store.watchdog().spend(static_cast<std::int64_t>(6 * store.size(index_)));
        const Range wanted{store.min(result_), store.max(result_)};
        const bool has_holes = wanted.size() != store.size(result_);
        const bool left = store.remove_if(index_, [&](Value position) {
            const View& entry = array_[position];
            const Range own{store.min(entry), store.max(entry)};
            if (own.high < wanted.low || own.low > wanted.high) return true;
            const bool is_end_wanted =
                !has_holes && (own.low >= wanted.low || own.high <= wanted.high);
            if (!is_end_wanted && !may_be_equal(store, entry, result_)) return true;
            hull = {std::min(hull.low, own.low), std::max(hull.high, own.high)};
            if (own.size() != store.size(entry)) return false;
            const bool joins =
                solid.low <= solid.high && own.low <= solid.high + 1 && solid.low <= own.high + 1;
            if (joins) solid = {std::min(solid.low, own.low), std::max(solid.high, own.high)};
            if (!joins && (solid.low > solid.high || own.size() > solid.size())) solid = own;
            return false;
        });
        if (!left || !store.set_bounds(result_, hull.low, hull.high)) return false;
        return store.size(result_) > kWalkable ||
               (solid.low <= store.min(result_) && store.max(result_) <= solid.high) ||
               remove_unsupported(store);
    }

    /// Entries without holes are merged into ranges, so only the others are asked value by value.
    bool remove_unsupported(Store& store) const {
        std::vector<Range> whole;
        Views holed;
        store.for_each_value(index_, [&](Value position) {
            const View& entry = array_[position];
            const Range own{store.min(entry), store.max(entry)};
            if (own.size() == store.size(entry)) whole.push_back(own);
            if (own.size() != store.size(entry)) holed.push_back(entry);
        });
        store.watchdog().spend(std::int64_t{8} * length(whole) +
                               static_cast<std::int64_t>(store.size(result_)));
        const ValueSet covered = union_of(std::move(whole));
        return store.remove_if(result_, [&](Value value) {
            return !holds(covered, value) && std::ranges::none_of(holed, [&](const View& entry) {
                store.watchdog().spend(2);
                return store.contains(entry, value);
            });
        });
    }

    Views array_;
    View index_;
    View result_;
};

}  // namespace bimodal::detail
