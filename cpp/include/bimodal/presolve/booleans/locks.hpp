// How many constraints may break if a literal that is true turns false.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/presolve/booleans/indicators.hpp"
#include "bimodal/presolve/uses.hpp"

namespace bimodal::detail {

/// By literal. A rise of the cost counts as a break.
inline std::vector<Index> count_locks(const FlatModel& flat, const Uses& uses) {
    std::vector<Index> locks(std::size_t{2} * flat.variable_count());
    const auto lock_both = [&](VarId x) {
        ++locks[lit_of(x, 1)];
        ++locks[lit_of(x, -1)];
    };
    const Index cost_equation = find_cost_equation(flat, uses);
    for (Index k = 0; k < length(flat.linears); ++k) {
        const FlatLinear& linear = flat.linears[k];
        Value harm = linear.boolean.offset == 1 ? 1 : -1;  // the sign of a change that may break it
        if (k == cost_equation) {
            const Summand total =
                *std::ranges::find(linear.summands, flat.cost->var, &Summand::var);
            harm = (total.coefficient > 0) == (flat.cost->scale > 0) ? -1 : 1;
        } else if (linear.equality || !is_constant(linear.boolean)) {
            for_each_variable(linear, lock_both);
            continue;
        }
        for (const auto [x, coefficient] : linear.summands) ++locks[lit_of(x, -harm * coefficient)];
    }
    for (const Primitive& primitive : flat.primitives) {
        if (primitive.op != Op::Or || primitive.result != constant(1)) {
            for_each_variable(primitive, lock_both);
            continue;
        }
        for (const View& arg : primitive.args) ++locks[lit_of(arg)];
    }
    for (const View& term : flat.kept) lock_both(term.var);
    if (flat.cost) lock_both(flat.cost->var);
    return locks;
}

}  // namespace bimodal::detail
