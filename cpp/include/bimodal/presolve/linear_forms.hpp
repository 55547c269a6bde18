// The normal form of a linear constraint, and what can be read from it.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// The most that the sum, or any part of it, can differ from 0.
inline Wide reach_of(const FlatModel& flat, const FlatLinear& linear) {
    constexpr Wide kLimit = Wide{1} << 125;
    Wide total = magnitude(linear.constant);
    for (const auto [var, coefficient] : linear.summands) {
        if (total > kLimit) break;
        total += Wide{magnitude(coefficient)} * reach(flat.hull(var));
    }
    if (total > kLimit) throw_overflow("a sum");
    return total;
}

/// Resolves the summands, merges those of one variable, and divides by their common factor.
inline void normalise(FlatModel& flat, FlatLinear& linear) {
    reach_of(flat, linear);
    std::vector<Summand>& summands = linear.summands;
    for (Summand& summand : summands) {
        const View own = flat.resolve({summand.var});
        if (add_overflows(linear.constant, Wide{summand.coefficient} * own.offset,
                          linear.constant)) {
            throw_overflow("a sum");
        }
        summand = {own.var, is_constant(own)
                                ? 0
                                : checked(Wide{summand.coefficient} * own.scale, "a coefficient")};
    }
    if (!std::ranges::is_sorted(summands)) std::ranges::sort(summands);
    for (Index k = 1; k < length(summands); ++k) {
        if (summands[k].var != summands[k - 1].var) continue;
        summands[k].coefficient =
            checked(Wide{summands[k].coefficient} + std::exchange(summands[k - 1].coefficient, 0),
                    "a coefficient");
    }
    std::erase_if(summands, [](Summand summand) { return summand.coefficient == 0; });
    linear.boolean = flat.resolve(linear.boolean);
    Value factor = 0;
    for (Index k = 0; k < length(summands) && factor != 1; ++k)
        factor = std::gcd(factor, summands[k].coefficient);
    if (factor <= 1) return;
    if (linear.equality && linear.constant % factor != 0) {
        summands.clear();
        return;
    }
    for (Summand& summand : summands) summand.coefficient /= factor;
    linear.constant = ceil_div<Wide>(linear.constant, factor);
}

/// The values of a normalised unary constraint's variable at which it holds.
inline ValueSet solutions_of_unary(const FlatLinear& linear) {
    const bool rises = linear.summands[0].coefficient > 0;
    const Wide root = rises ? -linear.constant : linear.constant;
    const Wide low = std::max<Wide>(linear.equality || !rises ? root : -kMaxValue, -kMaxValue);
    const Wide high = std::min<Wide>(linear.equality || rises ? root : kMaxValue, kMaxValue);
    return low <= high ? ValueSet{{static_cast<Value>(low), static_cast<Value>(high)}} : ValueSet();
}

/// A normalised equation of two variables with two values each may say that two Booleans are alike.
inline std::optional<std::pair<View, View>> as_equal_booleans(const FlatModel& flat,
                                                              const FlatLinear& linear) {
    if (!linear.equality || linear.summands.size() != 2) return std::nullopt;
    std::array<View, 2> booleans;
    Wide least = linear.constant;
    for (const Index k : {0, 1}) {
        const auto [x, coefficient] = linear.summands[k];
        const Range hull = flat.hull(x);
        if (hull.size() != 2 || magnitude(coefficient) != 1) return std::nullopt;
        booleans[k] = coefficient > 0 ? View{x, 1, -hull.low} : View{x, -1, hull.high};
        least -= booleans[k].offset;
    }
    // It says that the two add up to `-least`.
    return least == -1 ? std::optional(std::pair(booleans[0], booleans[1].complement()))
                       : std::nullopt;
}

/// The least and the most that the summands and the constant add up to, without `skipped`.
inline std::pair<Wide, Wide> activity_of(const FlatModel& flat, const FlatLinear& linear,
                                         VarId skipped = kNone) {
    std::pair<Wide, Wide> ends{linear.constant, linear.constant};
    for (const auto [x, coefficient] : linear.summands) {
        if (x == skipped) continue;
        const Range hull = flat.hull(x);
        ends.first += Wide{coefficient} * (coefficient > 0 ? hull.low : hull.high);
        ends.second += Wide{coefficient} * (coefficient > 0 ? hull.high : hull.low);
    }
    return ends;
}

/// Whether the constraint is an equation that gives `total` a value in its domain, whatever the
/// other variables take.
inline bool has_free_total(const FlatModel& flat, const FlatLinear& linear, VarId total) {
    const auto own = std::ranges::find(linear.summands, total, &Summand::var);
    if (!linear.equality || linear.boolean != constant(1) || own == linear.summands.end() ||
        magnitude(own->coefficient) != 1 || flat.domain(total).size() > 1)
        return false;
    const Range room = View{total, -own->coefficient}.over(flat.hull(total));
    const auto [least, most] = activity_of(flat, linear, total);
    return room.low <= least && most <= room.high;
}

}  // namespace bimodal::detail
