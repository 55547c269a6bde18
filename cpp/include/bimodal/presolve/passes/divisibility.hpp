// Counting arguments: equations that have no solution in integers, whatever the domains.
#pragma once

#include <cstdint>
#include <map>
#include <utility>

#include "bimodal/lp/integer_system.hpp"
#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// If each of a variable's values has a Boolean, exactly one of them holds, and they add up to it.
inline void add_value_booleans(const FlatModel& flat, VarId x,
                               const std::map<Value, View>& booleans, IntegerSystem& system) {
    IntegerRow one{{}, -1, true};
    IntegerRow same{{{x, -1}}, 0, true};
    for (const auto& [value, boolean] : booleans) {
        if (!holds(flat.domain(x), value)) continue;
        one.terms.push_back({boolean.var, boolean.scale});
        one.constant += boolean.offset;
        same.terms.push_back({boolean.var, Wide{value} * boolean.scale});
        same.constant += Wide{value} * boolean.offset;
    }
    if (one.terms.size() != size_of(flat.domain(x))) return;
    system.add(std::move(one));
    system.add(std::move(same));
}

/// Takes normalised constraints. It looks at small systems only, and gives up soon.
inline bool equations_clash(const FlatModel& flat) {
    constexpr std::int64_t kMaxTerms = 5000;
    IntegerSystem system;
    std::int64_t terms = 0;
    for (const FlatLinear& linear : flat.linears) {
        if (!linear.equality || linear.boolean != constant(1)) continue;
        terms += length(linear.summands);
        if (terms > kMaxTerms) return false;
        IntegerRow row{{}, linear.constant, true};
        for (const auto [var, coefficient] : linear.summands)
            row.terms.push_back({var, coefficient});
        system.add(std::move(row));
    }
    if (terms == 0) return false;
    std::map<VarId, std::map<Value, View>> booleans;
    for (const FlatLinear& linear : flat.linears) {
        if (!linear.equality || linear.summands.size() != 1 || is_constant(linear.boolean))
            continue;
        if (++terms > kMaxTerms) break;
        for (const Range root : solutions_of_unary(linear))
            booleans[linear.summands[0].var].emplace(root.low, linear.boolean);
    }
    for (const auto& [x, own] : booleans) add_value_booleans(flat, x, own, system);
    std::int64_t work = 10'000 + 100 * terms;
    return system.refuted(work);
}

}  // namespace bimodal::detail
