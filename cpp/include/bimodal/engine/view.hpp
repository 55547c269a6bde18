// Affine views: `scale * x + offset` without a variable or a propagator of its own.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

using VarId = Index;

/// The scale is never zero, and whoever makes a view checks that all its values are in range.
struct View {
    VarId var = 0;
    Value scale = 1;
    Value offset = 0;

    /// The product alone may wrap; the sum is right all the same.
    [[nodiscard]] constexpr Value at(Value x) const {
        return step_up(offset, static_cast<std::uint64_t>(scale) * static_cast<std::uint64_t>(x));
    }

    /// The bounds of the view while its variable is within `range`.
    [[nodiscard]] constexpr Range over(Range range) const {
        const auto [low, high] = std::minmax({at(range.low), at(range.high)});
        return {low, high};
    }

    /// The `x` at which the view is `value`, if there is one.
    [[nodiscard, gnu::always_inline]] constexpr std::optional<Value> solve(Value value) const {
        Value x = 0;
        if (scale == 1) [[likely]] {
            return subtract_overflows(value, offset, x) ? std::nullopt : std::optional(x);
        }
        return solve_scaled(value);
    }

    [[nodiscard, gnu::noinline]] constexpr std::optional<Value> solve_scaled(Value value) const {
        const Wide gap = Wide{value} - offset;
        if (scale == -1) return saturate(-gap);
        return gap % scale == 0 ? std::optional(saturate(gap / scale)) : std::nullopt;
    }

    [[nodiscard]] constexpr View negated() const { return {var, -scale, -offset}; }

    /// For a 0/1 view: the view that is 1 when this one is 0.
    [[nodiscard]] constexpr View complement() const { return {var, -scale, 1 - offset}; }

    auto operator<=>(const View&) const = default;
};

using Views = std::vector<View>;

/// The view's values over a set. A scaled view has a range for each: ask only if they are few.
inline ValueSet image(const View& view, RangeSpan values) {
    ValueSet set;
    if (magnitude(view.scale) > 1) {
        for_each_in(values, [&](Value x) { set.push_back({view.at(x), view.at(x)}); });
    } else {
        for (const Range range : values) set.push_back(view.over(range));
    }
    if (view.scale < 0) std::reverse(set.begin(), set.end());
    return set;
}

/// The values of the view's variable at which it lies in `values`.
inline ValueSet preimage(const View& view, RangeSpan values) {
    ValueSet set;
    for (Index k = 0; k < length(values); ++k) {
        Range range = values[view.scale > 0 ? k : length(values) - 1 - k];
        if (view.scale < 0) std::swap(range.low, range.high);
        Wide low = Wide{range.low} - view.offset;
        Wide high = Wide{range.high} - view.offset;
        if (view.scale != 1) {  // dividing 128 bits is slow
            low = ceil_div<Wide>(low, view.scale);
            high = floor_div<Wide>(high, view.scale);
        }
        low = std::max<Wide>(low, -kMaxValue);
        high = std::min<Wide>(high, kMaxValue);
        if (low <= high) append(set, {static_cast<Value>(low), static_cast<Value>(high)});
    }
    return set;
}

}  // namespace bimodal::detail
