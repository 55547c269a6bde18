// How many constraints each variable is in, which says when a pass may remove it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bimodal/presolve/linear_forms.hpp"
#include "bimodal/presolve/settings.hpp"

namespace bimodal::detail {

/// Calls `visit(x)` for each variable of the constraint, 0 too.
template <class Visit>
void for_each_variable(const FlatLinear& linear, Visit visit) {
    for (const Summand summand : linear.summands) visit(summand.var);
    visit(linear.boolean.var);
}

template <class Visit>
void for_each_variable(const Primitive& primitive, Visit visit) {
    for (const View& arg : primitive.args) visit(arg.var);
    visit(primitive.result.var);
}

/// Of a simplified model, as it is when this is made.
class Uses {
  public:
    Uses(const FlatModel& flat, Keeps keeps, Watchdog& watchdog) : counts_(flat.variable_count()) {
        const auto use = [&](VarId x) { ++counts_[x]; };
        for (const FlatLinear& linear : flat.linears) for_each_variable(linear, use);
        for (const Primitive& primitive : flat.primitives) for_each_variable(primitive, use);
        for (const View& term : flat.kept) use(term.var);
        if (flat.cost) use(flat.cost->var);
        for (VarId x = 0; x < flat.variable_count() && keeps != Keeps::Optimum; ++x) {
            if (flat.distinguishes(x)) use(x);
        }
        watchdog.spend(std::int64_t{4} * flat.variable_count());
    }

    /// Being needed by the caller, or to tell solutions apart, counts as a use.
    [[nodiscard]] Index operator[](VarId x) const { return counts_[x]; }

  private:
    std::vector<Index> counts_;
};

/// The equation that the cost is the total of, if that restricts nothing and no other constraint
/// speaks of the cost. Else kNone.
inline Index find_cost_equation(const FlatModel& flat, const Uses& uses) {
    if (!flat.cost || is_constant(*flat.cost) || uses[flat.cost->var] != 2) return kNone;
    const auto found = std::ranges::find_if(flat.linears, [&](const FlatLinear& linear) {
        return has_free_total(flat, linear, flat.cost->var);
    });
    return found == flat.linears.end() ? kNone : static_cast<Index>(found - flat.linears.begin());
}

}  // namespace bimodal::detail
