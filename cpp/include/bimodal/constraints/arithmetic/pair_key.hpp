// A sum such as `period * rooms + room`, in which each total stands for one pair.
#pragma once

#include <algorithm>
#include <array>

#include "bimodal/constraints/arithmetic/bitset_sum.hpp"

namespace bimodal::detail {

/// An AllDifferent takes totals away one at a time, from very many keys. Only the two halves of
/// that total can lose their last pair, and while all have several the key is not even woken.
class PairKey final : public BitsetSum {
  public:
    using BitsetSum::BitsetSum;

    static bool fits(const Store& store, VarId total, const View& step, VarId part) {
        return !store.one_word(total) && store.one_word(part) && step.scale > 0 &&
               store.max(part) - store.variable(part).base < step.scale;
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(std::array{View{total()}, step(), View{part()}}, Event::Change,
                            changes_);
        subscription.keep_bounds(step());
        changes_.note(kTotal, kManyValues);
    }

    bool propagate(Store& store) override {
        const bool consistent = follow_changes(store);
        changes_.clear();
        if (consistent) note_spare_pairs(store);
        return consistent;
    }

  private:
    static constexpr Index kTotal = 0;

    bool follow_changes(Store& store) {
        if (changes_.count() == 1) {
            const auto [term, lost] = changes_.take();
            if (term == kTotal && lost != kManyValues) return filter_halves_of(store, lost);
        }
        return BitsetSum::propagate(store);
    }

    bool filter_halves_of(Store& store, Value lost) const {
        const Variable& parts = store.variable(part());
        const Wide above_first = Wide{lost} - parts.base - store.min(step());
        if (above_first < 0 || above_first > Wide{store.max(step())} - store.min(step()) + 63)
            return true;
        const auto bit = static_cast<Index>(static_cast<Size>(above_first) % step().scale);
        if (bit >= kWordBits || (parts.bits & bit_of(bit)) == 0) return true;
        const Value own_step = lost - parts.base - bit;
        if (partners(store, own_step) == 0 && !store.remove(step(), own_step)) return false;
        const auto has_bit = [&](Value at) { return (partners(store, at) & bit_of(bit)) != 0; };
        // A search from the least value leaves the last step whole.
        return has_bit(store.max(step())) || store.any_value(step(), has_bit) ||
               store.remove(part(), parts.base + bit);
    }

    /// The bits of the part that still make a total with this step.
    [[nodiscard]] Word partners(const Store& store, Value step_value) const {
        return store.variable(part()).bits &
               BitsetDomain(store.variable(total())).window(landing(step_value));
    }

    /// Every half keeps a pair while fewer are missing than either side has values.
    void note_spare_pairs(Store& store) {
        const auto steps = static_cast<Value>(store.size(step()));
        const auto parts = static_cast<Value>(store.size(part()));
        const Value missing = steps * parts - static_cast<Value>(store.size(total()));
        const Value spare = std::max<Value>(std::min(steps, parts) - 1 - missing, 0);
        if (spare != changes_.tolerance) store.trail().set(changes_.tolerance, spare);
    }

    Inbox changes_{3};
};

}  // namespace bimodal::detail
