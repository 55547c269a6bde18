// result == array[index] over constants, where only the bounds of the result matter, as for a cost.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// It keeps the places of the least and the greatest entry that are left, so most runs end at once.
/// The index is already within the array.
class BoundsElement final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    BoundsElement(std::shared_ptr<const std::vector<Value>> array, View index, View result)
        : array_(std::move(array)), index_(index), result_(result) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(index_, Event::Change);
        subscription.watch(result_, Event::Bounds);
    }

    bool propagate(Store& store) override {
        if (store.fixed(index_))
            return store.assign(result_, entry(store.min(index_.var))) && store.entailed();
        const Range allowed{store.min(result_), store.max(result_)};
        if (is_scanned_ != 0 && supports(store, least_, allowed.low) &&
            supports(store, greatest_, allowed.high))
            return true;
        store.watchdog().spend(static_cast<std::int64_t>(store.size(index_)));
        Extremes left;
        const bool is_bitset = store.variable(index_.var).representation <= Representation::Bitset;
        if (!(is_bitset ? filter_words(store, allowed, left) : filter_values(store, allowed, left)))
            return false;
        store.trail().set(is_scanned_, 1);
        store.trail().set(least_, left.least);
        store.trail().set(greatest_, left.greatest);
        return store.set_bounds(result_, left.hull.low, left.hull.high);
    }

    /// No place that is left has an entry within the result's bounds.
    bool explain(Explanation& why) override {
        const View x{index_.var};
        const Range allowed{why.min(result_), why.max(result_)};
        if (const auto place = why.value(x)) {
            const Value own = entry(*place);
            why.need_value(x);
            if (own < allowed.low) return why.need_min(result_, own + 1);
            if (own > allowed.high) return why.need_max(result_, own - 1);
            return why.need_absent(result_, own);
        }
        if (why.root_size(x) > kExplainedByValue)
            return why.need_domain(x) && why.need_bounds(result_);
        // A bound is needed only if some entry that is left lies beyond it.
        Range empty{-kMaxValue, kMaxValue};
        for (const Value place : why.values(x)) {
            if (holds({&allowed, 1}, entry(place))) return false;
            entry(place) < allowed.low ? empty.low = allowed.low : empty.high = allowed.high;
        }
        std::vector<Value> gone = why.root_values(x);
        std::erase_if(gone, [&](Value place) { return !holds({&empty, 1}, entry(place)); });
        if (empty.low > -kMaxValue) why.need_min(result_);
        if (empty.high < kMaxValue) why.need_max(result_);
        return why.need_absent(x, gone);
    }

  private:
    struct Extremes {
        Range hull{kMaxValue, -kMaxValue};
        Value least = 0;  // this and the next are values of the index's variable
        Value greatest = 0;

        void note(Value place, Value entry) {
            least = entry < hull.low ? place : least;
            greatest = entry > hull.high ? place : greatest;
            hull = {std::min(hull.low, entry), std::max(hull.high, entry)};
        }
    };

    [[nodiscard]] Value entry(Value place) const { return (*array_)[index_.at(place)]; }

    [[nodiscard]] bool supports(const Store& store, Value place, Value bound) const {
        return entry(place) == bound && store.contains(index_.var, place);
    }

    bool filter_words(Store& store, Range allowed, Extremes& left) const {
        const Variable& index = store.variable(index_.var);
        for (Index k = 0; k < index.word_count; ++k) {
            const Value first = index.base + Value{k} * kWordBits;
            Word gone = 0;
            for (const Index bit : Bits(index.words[std::ptrdiff_t{k} * index.stride])) {
                const Value own = entry(first + bit);
                const bool fits = allowed.low <= own && own <= allowed.high;
                gone |= Word{!fits} << bit;
                if (fits) left.note(first + bit, own);
            }
            if (gone != 0 && !store.remove_bits(index_.var, k, gone)) return false;
        }
        return true;
    }

    bool filter_values(Store& store, Range allowed, Extremes& left) const {
        return store.remove_if({index_.var}, [&](Value place) {
            const bool fits = holds({&allowed, 1}, entry(place));
            if (fits) left.note(place, entry(place));
            return !fits;
        });
    }

    std::shared_ptr<const std::vector<Value>> array_;
    View index_;
    View result_;
    Reversible is_scanned_ = 0;
    Reversible least_ = 0;
    Reversible greatest_ = 0;
};

}  // namespace bimodal::detail
