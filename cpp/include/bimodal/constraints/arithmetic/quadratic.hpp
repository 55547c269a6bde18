// A product of two views of one variable, such as a square.
#pragma once

#include <algorithm>
#include <array>

#include "bimodal/constraints/arithmetic/arithmetic.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// product == x * y, by bounds. Taken as independent factors, the two would close in on a root one
/// value at a time; here each side of the parabola is bisected.
class Quadratic final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    Quadratic(View x, View y, View product) : x_(x), y_(y), product_(product) {
        if ((x.scale > 0) == (y.scale > 0)) return;
        // So that the parabola opens upwards.
        y_ = y.negated();
        product_ = product.negated();
    }

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{x_, product_}, Event::Bounds);
    }

    bool propagate(Store& store) override {
        const VarId var = x_.var;
        const Range hull{store.min(var), store.max(var)};
        const Value bottom = first_where(hull, [&](Value v) { return at(v + 1) >= at(v); });
        if (!store.set_bounds(product_, at(bottom), std::max(at(hull.low), at(hull.high))))
            return false;
        const Value least = store.min(product_);
        const Value most = store.max(product_);
        const Range falling{hull.low, bottom};
        const Range rising{bottom, hull.high};
        if (!store.set_min(var, first_where(falling, [&](Value v) { return at(v) <= most; })) ||
            !store.set_max(var, first_where(rising, [&](Value v) { return at(v + 1) > most; }))) {
            return false;
        }
        if (at(bottom) >= least) return true;
        const Range too_low{first_where(falling, [&](Value v) { return at(v) < least; }),
                            first_where(rising, [&](Value v) { return at(v + 1) >= least; })};
        return store.remove_range(var, too_low);
    }

    bool explain(Explanation& why) override {
        return why.need_bounds(x_) && why.need_bounds(product_);
    }

    void linearise(const Store& store, LinearFacts& facts) const override {
        linearise_product(store, facts, x_, y_, product_);
    }

  private:
    [[nodiscard]] Wide at(Value value) const { return Wide{x_.at(value)} * y_.at(value); }

    /// The test turns true at most once. It is taken as true, without asking, at the range's end.
    template <class Test>
    static Value first_where(Range range, Test test) {
        while (range.low < range.high) {
            const Value middle = step_up(range.low, distance(range.low, range.high) / 2);
            range = test(middle) ? Range{range.low, middle} : Range{middle + 1, range.high};
        }
        return range.low;
    }

    View x_;
    View y_;
    View product_;
};

}  // namespace bimodal::detail
