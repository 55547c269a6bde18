// total == step + part with every hole, by sliding one bitset along another.
#pragma once

#include <array>
#include <functional>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Three distinct variables: `total` and `part` are bitsets, and `step` is any small view.
class BitsetSum : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    BitsetSum(const Store& store, VarId total, View step, VarId part)
        : total_(total),
          part_(part),
          step_(step),
          offset_(Wide{store.variable(part).base} - store.variable(total).base),
          bit_count_(store.variable(total).word_count * kWordBits),
          part_bit_count_(store.variable(part).word_count * kWordBits),
          lone_totals_(bit_count_ + kWordBits),
          lone_parts_(part_bit_count_) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{View{total_}, step_, View{part_}}, Event::Change);
    }

    bool propagate(Store& store) override {
        const bool small =
            store.one_word(total_) && store.one_word(part_) && store.one_word(step_.var);
        return small ? slide_in_word(store) : slide(store);
    }

    bool explain(Explanation& why) override {
        const View total{total_};
        const View part{part_};
        if (why.min(step_) + why.min(part) > why.max(total))
            return why.need_min(step_) && why.need_min(part) && why.need_max(total);
        if (why.max(step_) + why.max(part) < why.min(total))
            return why.need_max(step_) && why.need_max(part) && why.need_min(total);
        // The two smaller domains say which values the largest must lack.
        if (why.size(total) >= std::max(why.size(part), why.size(step_)))
            return explain_function(why, step_, part, total, std::plus());
        const bool step_is_larger = why.size(step_) > why.size(part);
        return explain_function(why, total, step_is_larger ? part : step_,
                                step_is_larger ? step_ : part, std::minus());
    }

  protected:
    [[nodiscard]] VarId total() const { return total_; }
    [[nodiscard]] VarId part() const { return part_; }
    [[nodiscard]] const View& step() const { return step_; }

    /// The bit of the total at which bit 0 of the part lands, cut to where it still matters.
    [[nodiscard]] Index landing(Value step) const {
        return static_cast<Index>(std::clamp<Wide>(offset_ + step, -part_bit_count_, bit_count_));
    }

  private:
    bool slide_in_word(Store& store) const {
        const Variable& step = store.variable(step_.var);
        const Word part = store.variable(part_).bits;
        const Word total = store.variable(total_).bits;
        Word steps = 0;
        Word parts = 0;
        Word totals = 0;
        for (const Index bit : Bits(step.bits)) {
            const Index at = landing(step_.at(step.base + bit));
            if (magnitude(at) == kWordBits) continue;
            const Word fits = part & (at >= 0 ? total >> at : total << -at);
            steps |= Word{fits != 0} << bit;
            parts |= fits;
            totals |= at >= 0 ? fits << at : fits >> -at;
        }
        return store.keep_bits(step_.var, steps) && store.keep_bits(part_, parts) &&
               store.keep_bits(total_, totals);
    }

    bool slide(Store& store) {
        // Moving a bound is one change, where removing the values beyond it is many.
        if (!store.set_bounds(View{total_}, Wide{store.min(step_)} + store.min(part_),
                              Wide{store.max(step_)} + store.max(part_)))
            return false;
        const Variable& total = store.variable(total_);
        const Variable& part = store.variable(part_);
        const BitsetDomain totals(total);
        const BitsetDomain parts(part);
        // The totals are shifted up a word, as a landing may be negative.
        for (Index k = 0; k < total.word_count; ++k)
            lone_totals_.word(k + 1) = totals.window(k * kWordBits);
        for (Index k = 0; k < part.word_count; ++k)
            lone_parts_.word(k) = parts.window(k * kWordBits);
        const bool left = store.remove_if(step_, [&](Value step) {
            store.watchdog().spend(part.word_count);
            Word any = 0;
            for (Index k = 0, at = landing(step); k < part.word_count; ++k, at += kWordBits) {
                const Word fits = parts.window(k * kWordBits) & totals.window(at);
                if (fits == 0) continue;
                lone_parts_.word(k) &= ~fits;
                lone_totals_.reset_window(at + kWordBits, fits);
                any |= fits;
            }
            return any == 0;
        });
        if (!left) return false;
        for (Index k = 0; k < total.word_count; ++k)
            store.remove_bits(total_, k, lone_totals_.word(k + 1));
        for (Index k = 0; k < part.word_count; ++k)
            store.remove_bits(part_, k, lone_parts_.word(k));
        return true;
    }

    VarId total_;
    VarId part_;
    View step_;
    Wide offset_;
    Index bit_count_;
    Index part_bit_count_;
    BitArray lone_totals_;  // values with no support yet
    BitArray lone_parts_;
};

}  // namespace bimodal::detail
