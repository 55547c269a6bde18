// The meaning of each function, for the checker. It is stated here a second time on purpose: a slip
// in what the solver computes must not be a slip in what checks it.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "bimodal/model/operations.hpp"

namespace bimodal::detail::checker {

using Numbers = std::span<const Value>;

inline std::optional<Wide> quotient_or_remainder(Op op, Wide x, Wide y) {
    if (y == 0) return std::nullopt;
    Wide quotient = x / y;
    const bool floors = op == Op::FloorDiv || op == Op::FloorMod;
    if (floors && quotient * y != x && (x < 0) != (y < 0)) --quotient;
    return op == Op::FloorDiv || op == Op::TruncDiv ? quotient : x - quotient * y;
}

/// A negative exponent gives the reciprocal, rounded towards 0.
inline std::optional<Wide> raised(Wide base, Value exponent) {
    if (base == 0 && exponent < 0) return std::nullopt;
    if (exponent == 0 || base == 1) return 1;
    if (base == -1) return exponent % 2 == 0 ? 1 : -1;
    if (base == 0 || exponent < 0) return 0;
    Wide product = 1;
    for (Value k = 0; k < exponent && in_range(product); ++k) product *= base;
    return product;
}

inline std::optional<Wide> entry_at(Value index, Numbers entries) {
    if (index < 0 || index >= std::ssize(entries)) return std::nullopt;
    return entries[index];
}

inline bool lies_in(Value value, Numbers ends) {
    const auto end = std::ranges::lower_bound(ends, value);
    return end != ends.end() && (*end == value || (end - ends.begin()) % 2 == 1);
}

inline Wide number_of_values(Numbers values) {
    std::vector<Value> sorted(values.begin(), values.end());
    std::ranges::sort(sorted);
    return std::unique(sorted.begin(), sorted.end()) - sorted.begin();
}

/// Empty where the function is undefined.
inline std::optional<Wide> value_of(Op op, Numbers args, Numbers constants) {
    const auto total = [&] { return std::accumulate(args.begin(), args.end(), Wide{0}); };
    switch (op) {
        case Op::Sum: return total();
        case Op::IsZero: return total() == 0 ? 1 : 0;
        case Op::AtMostZero: return total() <= 0 ? 1 : 0;
        case Op::Or: return std::ranges::count(args, 1) > 0 ? 1 : 0;
        case Op::Times: return Wide{args[0]} * args[1];
        case Op::FloorDiv:
        case Op::FloorMod:
        case Op::TruncDiv:
        case Op::TruncMod: return quotient_or_remainder(op, args[0], args[1]);
        case Op::Power: return raised(args[0], args[1]);
        case Op::Abs: return std::max(args[0], -args[0]);
        case Op::Max: return std::ranges::max(args);
        case Op::Element: return entry_at(args[0], constants.empty() ? args.subspan(1) : constants);
        case Op::Offset:
            if (args[0] < 0 || args[0] >= constants[0] || args[1] < 0 || args[1] >= constants[1])
                return std::nullopt;
            return Wide{args[0]} * constants[1] + args[1];
        case Op::Member: return lies_in(args[0], constants) ? 1 : 0;
        case Op::CountDistinct: return number_of_values(args);
        case Op::Load: {
            Wide load = 0;
            for (Index item = 0; item < length(constants); ++item)
                load += args[item + 1] == args[0] ? constants[item] : 0;
            return load;
        }
        default: throw std::logic_error("the checker does not know this function");
    }
}

}  // namespace bimodal::detail::checker
