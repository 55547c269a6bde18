// Linear constraints by bounds reasoning, plain and reified.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"
#include "bimodal/engine/summand.hpp"

namespace bimodal::detail {

/// The sum of the summands and a constant, over distinct variables. `Number` holds every partial
/// sum and their differences: Value where that is enough, and Wide where it is not.
template <class Number>
class LinearSum {
  public:
    struct Bounds {
        Number low;
        Number high;
        Number widest;  // the most that one summand can vary
    };

    LinearSum(const Store& store, const std::vector<Summand>& summands, Wide constant)
        : constant_(static_cast<Number>(constant)) {
        terms_.reserve(summands.size());
        for (const auto [var, coefficient] : summands) {
            const Variable& x = store.variable(var);
            const bool rises = coefficient > 0;
            terms_.push_back({rises ? &x.min : &x.max, rises ? &x.max : &x.min, coefficient, var});
        }
    }

    /// A long sum waits for the short ones, so that it sees their changes all at once.
    void watch(Subscription& subscription, Event event) const {
        if (length(terms_) > kShort) subscription.set_priority(Priority::Linear);
        for (const Term& term : terms_) subscription.watch({term.var, term.coefficient}, event);
    }

    [[nodiscard]] Bounds bounds() const {
        Bounds sum{constant_, constant_, 0};
        for (const Term& term : terms_) {
            sum.low += term.low();
            sum.high += term.high();
            sum.widest = std::max(sum.widest, term.high() - term.low());
        }
        return sum;
    }

    /// Lets no summand exceed its least value by more than `slack`. A bound that moves towards the
    /// other bound always finds a value, so this cannot fail.
    void cap(Store& store, Number slack) const {
        for (const Term& term : terms_) {
            if (term.high() - term.low() > slack)
                keep_near(store, term, slack, term.coefficient > 0);
        }
    }

    /// Lets no summand fall short of its greatest value by more than `slack`.
    void prop_up(Store& store, Number slack) const {
        for (const Term& term : terms_) {
            if (term.high() - term.low() > slack)
                keep_near(store, term, slack, term.coefficient < 0);
        }
    }

    bool make_zero(Store& store) const {
        for (Index round = 1;; ++round) {
            const Bounds sum = bounds();
            if (sum.low > 0 || sum.high < 0) return false;
            if (sum.widest <= std::min(-sum.low, sum.high)) return true;
            // One round reaches the fixpoint, unless a bound lands in a hole or between two steps.
            bool exact = true;
            for (const Term& term : terms_) {
                const Number low = term.low();
                const Number high = term.high();
                if (high - low > -sum.low) exact &= move_high(store, term, low - sum.low);
                if (high - low <= sum.high) continue;
                if (term.high() < high - sum.high) return false;
                exact &= move_low(store, term, high - sum.high);
            }
            if (exact) return true;
            if (round == kRoundsOfCreeping) return steps_can_reach_zero() && store.unfinished();
            store.watchdog().spend(length(terms_));
        }
    }

    /// What is known of the one way left to make the sum zero.
    struct LastChance {
        enum Kind : std::uint8_t { Unknown, Never, Certain, IfAssigned } kind;
        VarId var = kNone;
        Value value = 0;
    };

    [[nodiscard]] LastChance last_chance(const Store& store) const {
        Number rest = constant_;
        const Term* open = nullptr;
        for (const Term& term : terms_) {
            if (*term.at_low == *term.at_high) {
                rest += term.low();
            } else if (std::exchange(open, &term) != nullptr) {
                return {LastChance::Unknown};
            }
        }
        if (open == nullptr) return {rest == 0 ? LastChance::Certain : LastChance::Never};
        const Number coefficient = open->coefficient;
        const bool unit = magnitude(coefficient) == 1;
        if (!unit && rest % coefficient != 0) return {LastChance::Never};
        const Value value = saturate(unit ? -rest * coefficient : -rest / coefficient);
        if (!store.contains(open->var, value)) return {LastChance::Never};
        return {LastChance::IfAssigned, open->var, value};
    }

    bool avoid_zero(Store& store) const {
        const LastChance chance = last_chance(store);
        if (chance.kind == LastChance::Unknown) return true;
        if (chance.kind == LastChance::IfAssigned) store.remove(chance.var, chance.value);
        return chance.kind != LastChance::Certain && store.entailed();
    }

    [[nodiscard]] bool is_short() const { return length(terms_) <= kShort; }

    /// Explains that `sign * sum >= least`, if that is so. What is to spare goes to dropping
    /// terms, and then to weakening one.
    bool explain_at_least(Explanation& why, Value sign, Value least) const {
        const auto bound = [&](const Change& state, const Term& term) {
            return (sign > 0) == (term.coefficient > 0) ? state.min : state.max;
        };
        Number slack = sign * constant_ - least;
        for (const Term& term : terms_)
            slack += Number{sign * term.coefficient} * bound(why.state(term.var), term);
        if (slack < 0) return false;
        std::optional<std::pair<Atom, Value>> weakened;
        for (const Term& term : terms_) {
            const Value value = bound(why.state(term.var), term);
            const Number gain =
                Number{sign * term.coefficient} * (Number{value} - bound(why.root(term.var), term));
            const Atom atom{term.var,
                            (sign > 0) == (term.coefficient > 0) ? Atom::AtLeast : Atom::AtMost,
                            value};
            const Value step = magnitude(term.coefficient);
            if (term.var != why.subject() && gain <= slack) {
                slack -= gain;
            } else if (term.var == why.subject() || weakened || step > slack) {
                why.need(atom);
            } else {
                weakened.emplace(atom, step);
            }
        }
        if (!weakened) return true;
        auto& [atom, step] = *weakened;
        atom.value = saturate(
            atom.value + (atom.kind == Atom::AtLeast ? -Wide{slack / step} : Wide{slack / step}));
        return why.need(atom);
    }

    bool explain_not_zero(Explanation& why) const {
        if (explain_at_least(why, 1, 1) || explain_at_least(why, -1, 1)) return true;
        Number rest = constant_;
        Value step = 0;
        std::vector<const Term*> open;
        for (const Term& term : terms_) {
            if (const auto value = why.value({term.var})) {
                rest += Number{term.coefficient} * *value;
                why.need_value({term.var});
            } else {
                step = std::gcd(step, open.emplace_back(&term)->coefficient);
            }
        }
        if (open.empty()) return false;
        if (rest % step != 0) return true;
        const Value root = saturate(-rest / open[0]->coefficient);
        return open.size() == 1 && !why.contains({open[0]->var}, root) &&
               why.need_absent({open[0]->var}, root);
    }

    bool explain_zero(Explanation& why) const {
        Number sum = constant_;
        for (const Term& term : terms_) {
            const auto value = why.value({term.var});
            if (!value) return false;
            sum += Number{term.coefficient} * *value;
            why.need_value({term.var});
        }
        return sum == 0;
    }

    /// That the sum is at most 0 or equal to 0, or with a `sign` of -1 above 0.
    [[nodiscard]] IntegerRow row(bool equality, Value sign = 1) const {
        IntegerRow own{{}, sign > 0 ? Wide{constant_} : 1 - Wide{constant_}, equality};
        for (const Term& term : terms_) own.terms.push_back({term.var, sign * term.coefficient});
        return own;
    }

  private:
    static constexpr Index kShort = 4;
    static constexpr Index kRoundsOfCreeping = 16;

    struct Term {
        const Value* at_low;  // the bound of the variable at which the summand is least
        const Value* at_high;
        Value coefficient;
        VarId var;

        [[nodiscard]] Number low() const { return Number{coefficient} * *at_low; }
        [[nodiscard]] Number high() const { return Number{coefficient} * *at_high; }
    };

    /// Bounds alone refute 2x + 2y == 1 only after a round for each value.
    [[nodiscard]] bool steps_can_reach_zero() const {
        Number fixed = constant_;
        Value step = 0;
        for (const Term& term : terms_) {
            if (*term.at_low == *term.at_high) {
                fixed += term.low();
            } else {
                step = std::gcd(step, term.coefficient);
            }
        }
        return step == 0 || fixed % step == 0;
    }

    // Both return whether the bound landed on the target, which lies within the summand's range.
    static bool move_high(Store& store, const Term& term, Number target) {
        keep_near(store, term, target - term.low(), term.coefficient > 0);
        return term.high() == target;
    }

    static bool move_low(Store& store, const Term& term, Number target) {
        keep_near(store, term, term.high() - target, term.coefficient < 0);
        return term.low() == target;
    }

    static void keep_near(Store& store, const Term& term, Number slack, bool near_min) {
        const Number size = magnitude(term.coefficient);
        const auto steps = static_cast<Size>(size == 1 ? slack : slack / size);
        if (near_min) {
            store.set_max(term.var, step_up(store.min(term.var), steps));
        } else {
            store.set_min(term.var, step_down(store.max(term.var), steps));
        }
    }

    std::vector<Term> terms_;
    Number constant_;
};

/// Boolean <-> sum <= 0
template <class Number>
class LinearAtMost final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    LinearAtMost(const Store& store, LinearSum<Number> sum, View boolean)
        : sum_(std::move(sum)), boolean_(boolean), required_(store.min(boolean) == 1) {}

    void subscribe(Subscription& subscription) override {
        sum_.watch(subscription, required_ ? Event::Min : Event::Bounds);
        subscription.watch(boolean_, Event::Fix);
    }

    bool propagate(Store& store) override {
        const auto sum = sum_.bounds();
        if (sum.high <= 0 || sum.low > 0) {
            return store.assign(boolean_, sum.high <= 0 ? 1 : 0) && store.entailed();
        }
        if (!store.fixed(boolean_)) return true;
        if (store.value(boolean_) == 1) {
            if (sum.widest > -sum.low) sum_.cap(store, -sum.low);
        } else if (sum.widest >= sum.high) {
            sum_.prop_up(store, sum.high - 1);
        }
        return true;
    }

    bool explain(Explanation& why) override {
        const auto boolean = why.value(boolean_);
        return boolean && why.need_value(boolean_) &&
               sum_.explain_at_least(why, *boolean == 1 ? 1 : -1, *boolean);
    }

    [[nodiscard]] bool explains_quickly() const override { return sum_.is_short(); }

    void linearise(const Store& store, LinearFacts& facts) const override {
        if (!store.fixed(boolean_)) return;
        facts.given(boolean_, store.value(boolean_), store.value(boolean_));
        facts.rows.push_back(sum_.row(false, store.value(boolean_) == 1 ? 1 : -1));
    }

  private:
    LinearSum<Number> sum_;
    View boolean_;
    bool required_;
};

/// sum == 0
template <class Number>
class LinearEqual final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    explicit LinearEqual(LinearSum<Number> sum) : sum_(std::move(sum)) {}

    void subscribe(Subscription& subscription) override { sum_.watch(subscription, Event::Bounds); }
    bool propagate(Store& store) override { return sum_.make_zero(store); }
    bool explain(Explanation& why) override { return sum_.explain_not_zero(why); }
    [[nodiscard]] bool explains_quickly() const override { return sum_.is_short(); }
    void linearise(const Store& /*store*/, LinearFacts& facts) const override {
        facts.rows.push_back(sum_.row(true));
    }

  private:
    LinearSum<Number> sum_;
};

/// Boolean <-> sum == 0
template <class Number>
class LinearEqualIff final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    LinearEqualIff(const Store& store, LinearSum<Number> sum, View boolean)
        : sum_(std::move(sum)), boolean_(boolean), forbidden_(store.max(boolean) == 0) {}

    void subscribe(Subscription& subscription) override {
        sum_.watch(subscription, forbidden_ ? Event::Fix : Event::Bounds);
        subscription.watch(boolean_, Event::Fix);
    }

    bool propagate(Store& store) override {
        if (store.fixed(boolean_)) {
            return store.value(boolean_) == 1 ? sum_.make_zero(store) : sum_.avoid_zero(store);
        }
        using Chance = typename LinearSum<Number>::LastChance;
        const auto sum = sum_.bounds();
        const auto kind =
            sum.low > 0 || sum.high < 0 ? Chance::Never : sum_.last_chance(store).kind;
        if (kind != Chance::Never && kind != Chance::Certain) return true;
        return store.assign(boolean_, kind == Chance::Certain ? 1 : 0) && store.entailed();
    }

    bool explain(Explanation& why) override {
        const auto boolean = why.value(boolean_);
        return boolean && why.need_value(boolean_) &&
               (*boolean == 1 ? sum_.explain_not_zero(why) : sum_.explain_zero(why));
    }

    [[nodiscard]] bool explains_quickly() const override { return sum_.is_short(); }

    void linearise(const Store& store, LinearFacts& facts) const override {
        if (store.min(boolean_) == 0) return;
        facts.given(boolean_, 1, 1);
        facts.rows.push_back(sum_.row(true));
    }

  private:
    LinearSum<Number> sum_;
    View boolean_;
    bool forbidden_;
};

}  // namespace bimodal::detail
