// a <= b in dictionary order, for two lists of one length.
#pragma once

#include <utility>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class LexLessEqual final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    LexLessEqual(Views a, Views b) : a_(std::move(a)), b_(std::move(b)) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(a_, Event::Min);
        subscription.watch(b_, Event::Max);
    }

    bool propagate(Store& store) override {
        auto k = static_cast<Index>(equal_prefix_);
        for (; k < length(a_); ++k) {
            if (!order(store, k, 0)) return false;
            if (store.min(a_[k]) < store.max(b_[k])) break;
        }
        if (k == length(a_) || store.max(a_[k]) < store.min(b_[k])) return store.entailed();
        if (k != equal_prefix_) store.trail().set(equal_prefix_, k);
        return !must_be_greater(store, k + 1) || order(store, k, 1);
    }

    bool explain(Explanation& why) override {
        for (Index k = 0; k < length(a_); ++k) {
            const Value low = why.min(a_[k]);
            const Value high = why.max(b_[k]);
            if (low < high) return false;
            const Value cut = low > high && a_[k].var == why.subject() ? low - 1 : high;
            why.need_min(a_[k], low > high ? cut + 1 : cut);
            why.need_max(b_[k], cut);
            if (low > high) return true;
        }
        return false;
    }

    void linearise(const Store& store, LinearFacts& facts) const override {
        const auto first_open = static_cast<Index>(equal_prefix_);
        const bool strict = must_be_greater(store, first_open + 1);
        for (Index k = 0; k < (strict ? length(a_) : first_open); ++k) {
            if (k == first_open) continue;
            facts.given(a_[k], store.min(a_[k]), kMaxValue);
            facts.given(b_[k], -kMaxValue, store.max(b_[k]));
        }
        facts.rows.push_back(LinearFacts::ordered(a_[first_open], b_[first_open], strict ? 1 : 0));
    }

  private:
    /// a[k] + gap <= b[k]
    bool order(Store& store, Index k, Value gap) const {
        const View& a = a_[k];
        const View& b = b_[k];
        if (a.var != b.var)
            return store.set_max(a, store.max(b) - gap) && store.set_min(b, store.min(a) + gap);
        // Two views of one variable would chase each other's bounds.
        const Wide slope = Wide{a.scale} - b.scale;
        const Wide room = Wide{b.offset} - a.offset - gap;
        if (slope == 0) return room >= 0;
        return slope > 0 ? store.set_max(a.var, saturate(floor_div(room, slope)))
                         : store.set_min(a.var, saturate(ceil_div(room, slope)));
    }

    [[nodiscard]] bool must_be_greater(const Store& store, Index from) const {
        for (Index k = from; k < length(a_); ++k) {
            if (store.min(a_[k]) != store.max(b_[k])) return store.min(a_[k]) > store.max(b_[k]);
        }
        return false;
    }

    Views a_;
    Views b_;
    Reversible equal_prefix_ = 0;
};

}  // namespace bimodal::detail
