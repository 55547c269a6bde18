// The constraints that say how often values are taken, seen alike.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <vector>

#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// How many of a cardinality constraint's arguments are terms, and not counts.
inline Index counted_terms(std::size_t argument_count, std::span<const Value> quotas) {
    auto count = static_cast<Index>(argument_count);
    for (Index k = 3; k < length(quotas); k += 4) count -= quotas[k] == kNone ? 0 : 1;
    return count;
}

/// Terms of which each value has a least and a most number of takers.
struct CountingConstraint {
    std::span<const View> terms;
    const Primitive* primitive;

    /// The ranges that differ from `usual_load`, by value.
    [[nodiscard]] std::map<Value, Range> listed_loads(const FlatModel& flat) const {
        std::map<Value, Range> loads;
        const auto numbers = primitive->values();
        const Range any{0, length(terms)};
        for (Index k = 0; k < length(numbers) && primitive->op == Op::AllDifferent; ++k)
            loads[numbers[k]] = any;
        for (Index k = 0; k < length(numbers) && primitive->op == Op::Cardinality; k += 4) {
            Range times{numbers[k + 1], numbers[k + 2]};
            if (numbers[k + 3] != kNone) {
                const View& count = primitive->args[numbers[k + 3]];
                const auto [low, high] = std::minmax(
                    {count.at(flat.hull(count.var).low), count.at(flat.hull(count.var).high)});
                times = {low, high};
            }
            // Limits that clash are for the constraint itself to refute.
            const Value low = std::clamp(times.low, any.low, any.high);
            loads[numbers[k]] = {low, std::clamp(times.high, low, any.high)};
        }
        return loads;
    }

    [[nodiscard]] Range usual_load() const {
        return {0, primitive->op == Op::Cardinality ? length(terms) : 1};
    }
};

/// A circuit comes before the AllDifferent that it brings with it.
inline std::vector<CountingConstraint> counting_constraints_of(const FlatModel& flat) {
    std::vector<CountingConstraint> structures;
    for (const Primitive& primitive : flat.primitives) {
        const std::span<const View> args = primitive.args;
        if (primitive.op == Op::Circuit && !args.empty())
            structures.insert(structures.begin(), {args, &primitive});
        if (primitive.op == Op::AllDifferent) structures.push_back({args, &primitive});
        if (primitive.op != Op::Cardinality) continue;
        structures.push_back(
            {args.first(counted_terms(args.size(), primitive.values())), &primitive});
    }
    return structures;
}

}  // namespace bimodal::detail
