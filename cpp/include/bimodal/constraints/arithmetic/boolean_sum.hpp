// A long weighted sum of Booleans, at a cost that follows the change and not the length.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// total == the sum of the weights of the true literals, by bounds reasoning. Weights are positive.
class BooleanSum final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;
    /// With fewer literals, adding them all up again is cheaper than keeping count.
    static constexpr Index kWorthwhile = 12;

    struct Term {
        View literal;
        Value weight;
    };

    BooleanSum(std::vector<Term> terms, View total)
        : terms_(std::move(terms)),
          total_(total),
          fixed_(length(terms_)),
          counted_(length(terms_)) {
        if (!std::ranges::is_sorted(terms_, std::greater{}, &Term::weight))
            std::ranges::stable_sort(terms_, std::greater{}, &Term::weight);
        for (const Term& term : terms_) high_ += term.weight;
    }

    void subscribe(Subscription& subscription) override {
        Views literals(terms_.size());
        std::ranges::transform(terms_, literals.begin(), &Term::literal);
        subscription.report(literals, Event::Fix, fixed_);
        subscription.watch(total_, Event::Bounds);
        subscription.set_width(8 + length(terms_) / 32);
    }

    bool propagate(Store& store) override {
        do {
            count_fixed(store);
            if (!store.set_min(total_, low_) || !store.set_max(total_, high_)) return false;
            fix_heavy(store, store.max(total_) - low_, high_ - store.min(total_));
        } while (!fixed_.empty());
        return true;
    }

    bool explain(Explanation& why) override {
        std::array<Value, 2> weights{};  // of the false literals, and of the true ones
        Value all = 0;
        known_.clear();
        why.now().watchdog().spend(std::int64_t{3} * length(terms_));
        for (const Term& term : terms_) {
            all += term.weight;
            if (const auto boolean = why.value(term.literal)) {
                weights[*boolean] += term.weight;
                known_.emplace_back(&term, *boolean);
            }
        }
        return explain_excess(why, 1, weights[1], total_) ||
               explain_excess(why, 0, weights[0], {total_.var, -total_.scale, all - total_.offset});
    }

  private:
    /// The literals with this Boolean weigh more than `room`. The lightest may not be needed.
    bool explain_excess(Explanation& why, Value boolean, Value weight, const View& room) const {
        Value slack = weight - why.max(room) - 1;
        if (slack < 0) return false;
        for (Index k = length(known_) - 1; k >= 0; --k) {
            const auto& [literal, own] = *known_[k].first;
            if (known_[k].second != boolean || why.root_size(literal) == 1) continue;
            if (own <= slack && literal.var != why.subject()) {
                slack -= own;
            } else {
                why.need_value(literal);
            }
        }
        return why.need_max(room, why.max(room) + slack);
    }

    void count_fixed(Store& store) {
        Value low = low_;
        Value high = high_;
        while (!fixed_.empty()) {
            const Index t = fixed_.take().term;
            const auto& [literal, weight] = terms_[t];
            if (!store.fixed(literal) || counted_.test(t)) continue;
            Word& counted = counted_.word(word_of(t));
            store.trail().set(counted, counted | bit_of(t));
            low += weight * store.value(literal);
            high -= weight * (1 - store.value(literal));
        }
        if (low != low_) store.trail().set(low_, low);
        if (high != high_) store.trail().set(high_, high);
    }

    /// A literal that is too heavy for either side is made false, and the next round fails.
    void fix_heavy(Store& store, Value room_above, Value room_below) {
        Reversible t = settled_;
        for (; t < length(terms_) && terms_[t].weight > std::min(room_above, room_below); ++t) {
            const auto& [literal, weight] = terms_[t];
            if (!store.fixed(literal)) store.assign(literal, weight > room_above ? 0 : 1);
        }
        if (t != settled_) store.trail().set(settled_, t);
    }

    std::vector<Term> terms_;  // the heaviest first
    std::vector<std::pair<const Term*, Value>> known_;
    View total_;
    Inbox fixed_;
    BitArray counted_;
    Reversible low_ = 0;
    Reversible high_ = 0;
    Reversible settled_ = 0;  // the terms before it are fixed
};

}  // namespace bimodal::detail
