// An inverse that is only there to be read from the result is left to postsolve. It keeps every
// solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

inline bool drop_unused_inverses(NormalForm& form) {
    FlatModel& flat = form.flat;
    const auto is_inverse = [](const Primitive& own) {
        return own.op == Op::Inverse && !own.args.empty();
    };
    if (std::ranges::none_of(flat.primitives, is_inverse)) return false;
    std::map<View, Index> checks;  // the AllDifferent that each inverse brings, by its first term
    for (Index k = 0; k < length(flat.primitives); ++k) {
        const Primitive& own = flat.primitives[k];
        if (own.op == Op::AllDifferent &&
            own.option == static_cast<std::uint8_t>(Algorithm::Forward))
            checks[own.args[0]] = k;
    }
    const Uses uses(flat, Keeps::Optimum, form.watchdog);
    bool changed = false;
    for (Index k = 0; k < length(flat.primitives); ++k) {
        const Views& args = flat.primitives[k].args;
        if (!is_inverse(flat.primitives[k])) continue;
        const auto middle = args.begin() + length(args) / 2;
        Inversion step{{args.begin(), middle}, {middle, args.end()}};
        const auto check = checks.find(step.inverses[0]);
        const auto is_free = [&](const View& term) {
            return uses[term.var] == 2 && flat.size(term) == step.terms.size();
        };
        const auto tells_apart = [&](const View& term) {
            return is_constant(term) || flat.distinguishes(term.var);
        };
        if (check == checks.end() || flat.primitives[check->second].args != step.inverses ||
            !std::ranges::all_of(step.inverses, is_free) ||
            std::ranges::any_of(step.inverses, is_constant) ||
            !std::ranges::all_of(step.terms, tells_apart))
            continue;
        for (const View& term : step.inverses) flat.remove(term.var);
        flat.postsolve.steps.emplace_back(std::move(step));
        form.strike(~k);
        form.strike(~check->second);
        changed = true;
    }
    return changed;
}

}  // namespace bimodal::detail
