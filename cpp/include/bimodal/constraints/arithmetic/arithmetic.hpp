// Product, power, absolute value and maximum, by bounds reasoning.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

inline void linearise_product(const Store& store, LinearFacts& facts, const View& x, const View& y,
                              const View& product) {
    for (const View& factor : {x, y}) facts.given(factor, store.min(factor), store.max(factor));
    for (IntegerRow& row :
         product_planes(x, {store.min(x), store.max(x)}, y, {store.min(y), store.max(y)}, product))
        facts.rows.push_back(std::move(row));
}

/// product == x * y
class Product final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    Product(View x, View y, View product) : x_(x), y_(y), product_(product) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{x_, y_, product_}, Event::Bounds);
    }

    bool propagate(Store& store) override {
        const Wide x_low = store.min(x_);
        const Wide x_high = store.max(x_);
        const auto [low, high] = std::minmax({x_low * store.min(y_), x_low * store.max(y_),
                                              x_high * store.min(y_), x_high * store.max(y_)});
        return store.set_bounds(product_, low, high) && divide(store, x_, y_) &&
               divide(store, y_, x_);
    }

    bool explain(Explanation& why) override {
        if (why.min(x_) >= 0 && why.min(y_) >= 0) {
            const Wide least = Wide{why.min(x_)} * why.min(y_);
            const Wide most = Wide{why.max(x_)} * why.max(y_);
            if (least > why.max(product_))
                return why.need_min(x_) && why.need_min(y_) &&
                       why.need_max(product_, saturate(least - 1));
            if (most < why.min(product_)) {
                return why.need_min(x_, 0) && why.need_min(y_, 0) && why.need_max(x_) &&
                       why.need_max(y_) && why.need_min(product_, saturate(most + 1));
            }
        }
        // These are all that it reads.
        for (const View& view : {x_, y_, product_}) {
            why.need_bounds(view);
            if (why.min(view) < 0 && why.max(view) > 0 && !why.contains(view, 0))
                why.need_absent(view, 0);
        }
        return true;
    }

    void linearise(const Store& store, LinearFacts& facts) const override {
        linearise_product(store, facts, x_, y_, product_);
    }

  private:
    /// Bounds `factor` by product / other, with the other's negative and positive parts apart.
    bool divide(Store& store, const View& factor, const View& other) const {
        if (store.contains(product_, 0)) {
            if (store.contains(other, 0)) return true;
        } else if (!store.remove(other, 0)) {
            return false;
        }
        Value low = kMaxValue + 1;
        Value high = -low;
        const auto cover = [&](Range divisors) {
            if (divisors.low > divisors.high) return;
            for (const Value divisor : {divisors.low, divisors.high}) {
                for (const Value dividend : {store.min(product_), store.max(product_)}) {
                    low = std::min(low, ceil_div(dividend, divisor));
                    high = std::max(high, floor_div(dividend, divisor));
                }
            }
        };
        cover({store.min(other), std::min<Value>(store.max(other), -1)});
        cover({std::max<Value>(store.min(other), 1), store.max(other)});
        return store.set_bounds(factor, low, high);
    }

    View x_;
    View y_;
    View product_;
};

/// Bounds the size and sign of `base ** exponent`. It runs beside a FunctionTable, which decides.
class PowerBounds final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    PowerBounds(View base, View exponent, View power)
        : base_(base), exponent_(exponent), power_(power) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{base_, exponent_, power_}, Event::Bounds);
    }

    bool propagate(Store& store) override {
        const Range base{store.min(base_), store.max(base_)};
        const Range exponent{store.min(exponent_), store.max(exponent_)};
        const Value most = raised(std::max({-base.low, base.high, Value{1}}), exponent.high);
        const Value least = exponent.low < 0
                                ? 0
                                : raised(std::max({base.low, -base.high, Value{0}}),
                                         base.low <= 0 && base.high >= 0 ? 1 : exponent.low);
        const bool known_parity = exponent.low == exponent.high;
        const bool never_negative = base.low >= 0 || (known_parity && exponent.low % 2 == 0);
        const bool never_positive = base.high <= 0 && known_parity && exponent.low % 2 != 0;
        return store.set_bounds(power_, never_negative ? 0 : -most, never_positive ? 0 : most) &&
               store.remove_range(power_, {1 - least, least - 1});
    }

    bool explain(Explanation& why) override {
        return why.need_bounds(base_) && why.need_bounds(exponent_) && why.need_bounds(power_);
    }

  private:
    /// Saturates. `size` is not negative, and an exponent below 1 gives 1.
    static Value raised(Value size, Value exponent) {
        Value result = 1;
        for (Value k = std::min<Value>(exponent, kWordBits); k > 0; --k)
            result = saturate(Wide{result} * size);
        return result;
    }

    View base_;
    View exponent_;
    View power_;
};

inline void linearise_maximum(LinearFacts& facts, std::span<const View> terms,
                              const View& greatest) {
    std::vector<IntegerRow>& choice = facts.choices.emplace_back();
    for (const View& term : terms) {
        facts.rows.push_back(LinearFacts::ordered(term, greatest));
        choice.push_back(LinearFacts::equal(term, greatest));
    }
}

/// size == |x|, with holes where the domains are small.
class Absolute final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = false;

    Absolute(View x, View size) : x_(x), size_(size) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{x_, size_}, Event::Change);
    }

    bool propagate(Store& store) override {
        if (store.min(x_) >= 0) return make_equal(store, size_, x_);
        if (store.max(x_) <= 0) return make_equal(store, size_, x_.negated());
        if (!store.set_bounds(size_, 0, std::max(-store.min(x_), store.max(x_))) ||
            !store.set_bounds(x_, -store.max(size_), store.max(size_)) ||
            !store.remove_range(x_, {1 - store.min(size_), store.min(size_) - 1})) {
            return false;
        }
        if (store.size(x_) > kWalkable) return true;
        const bool left =
            store.remove_if(x_, [&](Value v) { return !store.contains(size_, magnitude(v)); });
        if (!left) return false;
        if (store.size(size_) <= kWalkable) {
            return store.remove_if(
                size_, [&](Value v) { return !store.contains(x_, v) && !store.contains(x_, -v); });
        }
        ValueSet sizes;
        store.for_each_value(x_, [&](Value v) { sizes.push_back({magnitude(v), magnitude(v)}); });
        return store.restrict_to(size_, union_of(std::move(sizes)));
    }

    bool explain(Explanation& why) override {
        for (const View& side : {x_, x_.negated()}) {
            if (why.min(side) >= 0)
                return why.need_min(side, 0) && explain_disjoint(why, size_, side);
        }
        if (why.size(x_) <= kWalkable)
            return explain_function(why, x_, size_, [](Value x) { return magnitude(x); });
        return explain_disjoint(why, size_, x_) && explain_disjoint(why, size_, x_.negated());
    }

    void linearise(const Store& /*store*/, LinearFacts& facts) const override {
        linearise_maximum(facts, std::array{x_, x_.negated()}, size_);
    }

  private:
    View x_;
    View size_;
};

/// greatest == max(terms). A minimum is this on negated views.
class Maximum final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = false;

    Maximum(Views terms, View greatest) : terms_(std::move(terms)), greatest_(greatest) {}

    void subscribe(Subscription& subscription) override {
        // It would otherwise go through all terms again after each one that moves.
        constexpr Index kLong = 32;
        if (length(terms_) > kLong) subscription.set_priority(Priority::Slow);
        subscription.watch(terms_, Event::Bounds);
        subscription.watch(greatest_, Event::Bounds);
    }

    bool propagate(Store& store) override {
        Value low = -kMaxValue;
        Value high = -kMaxValue;
        for (const View& term : terms_) {
            low = std::max(low, store.min(term));
            high = std::max(high, store.max(term));
        }
        if (!store.set_min(greatest_, low) || !store.set_max(greatest_, high)) return false;
        const Range target{store.min(greatest_), store.max(greatest_)};
        const View* candidate = nullptr;
        Index candidates = 0;
        for (const View& term : terms_) {
            if (!store.set_max(term, target.high)) return false;
            if (store.max(term) < target.low) continue;
            candidate = &term;
            ++candidates;
        }
        if (target.high == low) return store.entailed();
        return candidates != 1 || store.set_min(*candidate, target.low);
    }

    bool explain(Explanation& why) override {
        const Range target{why.min(greatest_), why.max(greatest_)};
        Value highest = -kMaxValue;
        for (const View& term : terms_) {
            if (why.min(term) > target.high) {
                const Value cut = term.var == why.subject() ? why.min(term) - 1 : target.high;
                return why.need_min(term, cut + 1) && why.need_max(greatest_, cut);
            }
            highest = std::max(highest, why.max(term));
        }
        if (highest >= target.low) return false;
        const Value cut = greatest_.var == why.subject() ? target.low - 1 : highest;
        for (const View& term : terms_) why.need_max(term, cut);
        return why.need_min(greatest_, cut + 1);
    }

    [[nodiscard]] bool explains_quickly() const override { return terms_.size() <= 4; }

    void linearise(const Store& /*store*/, LinearFacts& facts) const override {
        linearise_maximum(facts, terms_, greatest_);
    }

  private:
    Views terms_;
    View greatest_;
};

}  // namespace bimodal::detail
