// A global constraint that need only hold if a Boolean does.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

/// What a Verdict computes from the values of its terms.
inline auto judge_of(const Primitive& verdict) {
    return [holds = kind_of(static_cast<Op>(verdict.option))->holds,
            constants = verdict.constants](std::span<const Value> values) {
        return holds(values, constants ? std::span(*constants) : std::span<const Value>());
    };
}

/// Restates it without its condition, on copies of its terms: each is the term if the condition
/// holds, and else a stand-in under which the constraint holds anyway. So it keeps its propagators.
/// Returns false if nothing is left of it.
inline bool lift_condition(FlatModel& flat, const GlobalKind& kind, Primitive& global) {
    const View condition = std::exchange(global.result, constant(1));
    if ((global.option & kExactCondition) != 0) {
        global.option ^= kExactCondition;
        flat.primitives.push_back({Op::Verdict, global.args, condition, global.constants,
                                   static_cast<std::uint8_t>(global.op)});
    }
    const Range boolean = flat.bounds(condition);
    if (boolean.low == boolean.high) return boolean.low == 1;
    const std::optional<Views> stand_ins = kind.stand_ins(global);
    if (!stand_ins) flat.restrict(condition, Range{0, 0});
    for (Index k = 0; stand_ins && k < length(global.args); ++k) {
        View& term = global.args[k];
        const View stand_in = (*stand_ins)[k];
        if (stand_in == term) continue;
        const ValueSet values = union_of({flat.bounds(term), flat.bounds(stand_in)});
        const View copy = flat.add_variable({values.front().low, values.back().high});
        flat.restrict(copy, values);
        flat.primitives.push_back(
            {Op::Element, {condition, stand_in, std::exchange(term, copy)}, copy});
    }
    return stand_ins.has_value();
}

}  // namespace bimodal::detail
