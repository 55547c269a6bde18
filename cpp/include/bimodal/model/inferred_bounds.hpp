// The bounds of an expression, from those of its arguments. This is where overflow is refused.
#pragma once

#include <algorithm>
#include <span>

#include "bimodal/model/model_data.hpp"

namespace bimodal::detail {

constexpr Value reach(Range range) { return std::max(magnitude(range.low), magnitude(range.high)); }

inline Range quotient_bounds(Op op, Range x, Range y) {
    if (y.low == 0 && y.high == 0) return {0, 0};
    Range bounds{kMaxValue, -kMaxValue};
    for (const Value divisor : {y.low, y.high, Value{-1}, Value{1}}) {
        if (divisor == 0 || divisor < y.low || divisor > y.high) continue;
        for (const Value dividend : {x.low, x.high}) {
            const Value quotient =
                op == Op::FloorDiv ? floor_div(dividend, divisor) : dividend / divisor;
            bounds = hull_of(bounds, {quotient, quotient});
        }
    }
    return bounds;
}

inline Range remainder_bounds(Op op, Range x, Range y) {
    if (op == Op::FloorMod) return {std::min<Value>(y.low + 1, 0), std::max<Value>(y.high - 1, 0)};
    const Value most = std::max<Value>(reach(y) - 1, 0);
    return {std::clamp<Value>(x.low, -most, 0), std::clamp<Value>(x.high, 0, most)};
}

inline Range product_bounds(Range x, Range y) {
    const auto [low, high] = std::minmax(
        {Wide{x.low} * y.low, Wide{x.low} * y.high, Wide{x.high} * y.low, Wide{x.high} * y.high});
    return {checked(low, "a product"), checked(high, "a product")};
}

inline Range sum_bounds(const ModelData& model, std::span<const View> args) {
    Wide low = 0;
    Wide high = 0;
    for (const View& arg : args) {
        low += model.bounds_of(arg).low;
        high += model.bounds_of(arg).high;
    }
    return {checked(low, "a sum"), checked(high, "a sum")};
}

inline Range distinct_count_bounds(const ModelData& model, std::span<const View> args) {
    Range all = model.bounds_of(args[0]);
    for (const View& arg : args) all = hull_of(all, model.bounds_of(arg));
    return {1, static_cast<Value>(std::min<std::uint64_t>(args.size(), all.size()))};
}

inline Range load_bounds(std::span<const Value> sizes) {
    Wide low = 0;
    Wide high = 0;
    for (const Value size : sizes) (size < 0 ? low : high) += size;
    return {checked(low, "a load"), checked(high, "a load")};
}

inline Range infer_bounds(const ModelData& model, Op op, std::span<const View> args,
                          std::span<const Value> constants) {
    if (op == Op::Sum) return sum_bounds(model, args);
    if (is_linear(op) || op == Op::Or || op == Op::Member) return {0, 1};
    if (op == Op::CountDistinct) return distinct_count_bounds(model, args);
    if (op == Op::Load) return load_bounds(constants);
    const Range x = model.bounds_of(args.front());
    const Range y = model.bounds_of(args.back());
    // The solver forms quotient * divisor, which floor division can take past the dividend.
    if ((op == Op::FloorDiv || op == Op::FloorMod) && !is_constant(args.back())) {
        checked(Wide{reach(x)} + reach(y), "a dividend plus its divisor");
    }
    Range bounds = y;
    switch (op) {
        case Op::Times:
            bounds = product_bounds(x, y);
            if (args[0] == args[1]) bounds.low = std::max<Value>(bounds.low, 0);
            return bounds;
        case Op::FloorDiv:
        case Op::TruncDiv: return quotient_bounds(op, x, y);
        case Op::FloorMod:
        case Op::TruncMod: return remainder_bounds(op, x, y);
        case Op::Abs: return {std::max({Value{0}, x.low, -x.high}), reach(x)};
        case Op::Max:
            for (const View& arg : args) {
                bounds = {std::max(bounds.low, model.bounds_of(arg).low),
                          std::max(bounds.high, model.bounds_of(arg).high)};
            }
            return bounds;
        case Op::Element:
            if (!constants.empty())
                return {std::ranges::min(constants), std::ranges::max(constants)};
            for (const View& arg : args.subspan(1)) bounds = hull_of(bounds, model.bounds_of(arg));
            return bounds;
        case Op::Offset: return {0, constants[0] * constants[1] - 1};
        default: throw std::logic_error("this operation cannot be an expression");
    }
}

}  // namespace bimodal::detail
