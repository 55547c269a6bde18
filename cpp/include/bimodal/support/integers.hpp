// The integer types of the library, and arithmetic that cannot overflow.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "bimodal/support/compiler.hpp"

namespace bimodal {

using Value = std::int64_t;

/// Values lie in -kMaxValue..kMaxValue, so that negating one or stepping past it is always safe.
inline constexpr Value kMaxValue = std::numeric_limits<Value>::max() - 1;

namespace detail {

/// Positions in arrays. Signed, so that -1 can mean "none" and differences need no care.
using Index = std::int32_t;
inline constexpr Index kNone = -1;

template <class Container>
constexpr Index length(const Container& items) {
    return static_cast<Index>(items.size());
}

constexpr bool in_range(Wide number) { return -kMaxValue <= number && number <= kMaxValue; }

/// Maps a number outside the range to the nearest integer that no variable can take.
constexpr Value saturate(Wide number) {
    return static_cast<Value>(std::clamp<Wide>(number, -kMaxValue - 1, kMaxValue + 1));
}

/// `high - low` for `low <= high`, which may not fit a signed word.
constexpr std::uint64_t distance(Value low, Value high) {
    return static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
}

/// `start + steps`, where the caller knows that the sum is a value.
constexpr Value step_up(Value start, std::uint64_t steps) {
    return static_cast<Value>(static_cast<std::uint64_t>(start) + steps);
}

constexpr Value step_down(Value start, std::uint64_t steps) { return step_up(start, 0 - steps); }

template <class Integer>
constexpr Integer magnitude(Integer number) {
    return number < 0 ? -number : number;
}

template <class Integer>
constexpr Integer floor_div(Integer dividend, Integer divisor) {
    const Integer quotient = dividend / divisor;
    return quotient - ((dividend % divisor != 0 && (dividend < 0) != (divisor < 0)) ? 1 : 0);
}

template <class Integer>
constexpr Integer ceil_div(Integer dividend, Integer divisor) {
    return -floor_div<Integer>(-dividend, divisor);
}

/// The values from `low` to `high`, both included.
struct Range {
    Value low;
    Value high;

    [[nodiscard]] constexpr std::uint64_t size() const { return distance(low, high) + 1; }
    bool operator==(const Range&) const = default;
};

/// Its low end lies above its high end if the two have no value in common.
constexpr Range overlap_of(Range a, Range b) {
    return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

constexpr Range hull_of(Range a, Range b) {
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// `sign` is 1 or -1.
constexpr Range signed_by(Value sign, Range own) {
    return sign > 0 ? own : Range{-own.high, -own.low};
}

}  // namespace detail
}  // namespace bimodal
