// Removes the Booleans that only say whether a linear constraint holds, when nothing asks.
// Postsolve gives them their values. It keeps every solution.
#pragma once

#include <utility>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

inline bool drop_unused_booleans(NormalForm& form) {
    FlatModel& flat = form.flat;
    bool changed = false;
    for (Index k = 0; k < length(flat.linears); ++k) {
        FlatLinear& linear = flat.linears[k];
        if (is_constant(linear.boolean) || form.uses()[linear.boolean.var] != 1) continue;
        form.watchdog.spend(16);
        flat.leave_to_postsolve(std::move(linear));
        form.strike(k);
        changed = true;
    }
    return changed;
}

}  // namespace bimodal::detail
