// The result of a long look-up is given the holes between its entries only if some constraint can
// use them. A cost needs none, and is far cheaper without. It keeps every solution.
#pragma once

#include <vector>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/settings.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// By variable: whether anything reads more of it than its bounds.
inline std::vector<bool> find_holes_that_matter(FlatModel& flat) {
    constexpr std::size_t kLongestSumWithHoles = 3;
    std::vector<bool> matter(flat.variable_count());
    for (const FlatLinear& linear : flat.linears) {
        if (!linear.equality || linear.summands.size() > kLongestSumWithHoles) continue;
        for (const Summand summand : linear.summands) matter[summand.var] = true;
    }
    for (const Primitive& primitive : flat.primitives) {
        if (primitive.op == Op::Max) continue;
        for (const View& arg : primitive.args) matter[arg.var] = true;
    }
    for (const View& term : flat.kept) matter[term.var] = true;
    return matter;
}

/// Takes a model that has just been flattened.
inline void give_holes_to_look_ups(FlatModel& flat, Keeps keeps, Watchdog& watchdog) {
    std::vector<bool> matter;
    for (Primitive& element : flat.primitives) {
        if (element.op != Op::Element || element.option != kByBounds) continue;
        if (matter.empty()) matter = find_holes_that_matter(flat);
        const VarId x = element.result.var;
        if (keeps != Keeps::Variables && !matter[x] && !flat.distinguishes(x)) continue;
        flat.restrict(element.result, set_of(element.values(), watchdog));
        element.option = 0;
    }
}

}  // namespace bimodal::detail
