// Turns a chosen term into a decision.
#pragma once

#include "bimodal/engine/store.hpp"
#include "bimodal/search/branching/strategy.hpp"
#include "bimodal/search/path.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// The variable's value at `rank`, counting from the least.
inline Value sorted_value(const Store& store, VarId x, Size rank) {
    if (store.variable(x).representation != Representation::SparseSet) return store.nth(x, rank);
    Value value = store.min(x);
    for (; rank > 0; --rank) value = store.at_or_above(x, value + 1);
    return value;
}

/// All that follows is worked out on the variable, whose order is reversed under a negative scale.
class ValueChooser {
  public:
    ValueChooser(const Store& store, const View& term)
        : store_(store), x_(term.var), rising_(term.scale > 0), hull_(store.bounds(term.var)) {}

    [[nodiscard]] Atom decide(ValueOrder order, Random& random) const {
        switch (order) {
            case ValueOrder::Min: return end(rising_);
            case ValueOrder::Max: return end(!rising_);
            case ValueOrder::Median: return median();
            case ValueOrder::Middle: return middle();
            case ValueOrder::Random: return any(random);
            case ValueOrder::Split: return lower_half();
            case ValueOrder::ReverseSplit: return lower_half().opposite();
            case ValueOrder::Interval: return first_run();
            case ValueOrder::ExcludeMin: return end(rising_).opposite();
            case ValueOrder::ExcludeMax: return end(!rising_).opposite();
            case ValueOrder::ExcludeMedian: return median().opposite();
            default: return any(random).opposite();
        }
    }

  private:
    /// As a bound, so that a row of refuted ends is one step of the path.
    [[nodiscard]] Atom end(bool least) const {
        return least ? Atom{x_, Atom::AtMost, hull_.low} : Atom{x_, Atom::AtLeast, hull_.high};
    }

    [[nodiscard]] Atom any(Random& random) const {
        return {x_, Atom::Equal, store_.nth(x_, random.below(store_.size(x_)))};
    }

    [[nodiscard]] Atom median() const {
        const Size size = store_.size(x_);
        return {x_, Atom::Equal, sorted_value(store_, x_, rising_ ? (size - 1) / 2 : size / 2)};
    }

    [[nodiscard]] Value centre() const {
        return step_up(hull_.low, distance(hull_.low, hull_.high) / 2);
    }

    [[nodiscard]] Atom middle() const {
        const Value below = store_.at_or_below(x_, centre());
        const Value above = store_.at_or_above(x_, centre() + 1);
        const Size from_low = distance(hull_.low, below);
        const Size from_high = distance(above, hull_.high);
        return {x_, Atom::Equal,
                from_low > from_high || (from_low == from_high && rising_) ? below : above};
    }

    [[nodiscard]] Atom lower_half() const {
        if (rising_) return {x_, Atom::AtMost, centre()};
        return {x_, Atom::AtLeast, step_down(hull_.high, distance(hull_.low, hull_.high) / 2)};
    }

    [[nodiscard]] Atom first_run() const {
        const ValueSet runs = store_.ranges(x_);
        if (runs.size() == 1) return lower_half();
        return rising_ ? Atom{x_, Atom::AtMost, runs.front().high}
                       : Atom{x_, Atom::AtLeast, runs.back().low};
    }

    const Store& store_;
    VarId x_;
    bool rising_;
    Range hull_;
};

}  // namespace bimodal::detail
