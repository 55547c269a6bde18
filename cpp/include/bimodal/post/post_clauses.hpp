// With learning on, logic becomes clauses, which are their own explanations.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/learning/clause_store.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// Boolean <-> one of the literals
inline void post_or(ClauseStore& clauses, const Views& literals, const View& boolean) {
    std::vector<Atom> any{is_true(boolean).opposite()};
    for (const View& literal : literals) {
        any.push_back(is_true(literal));
        clauses.require({is_true(literal).opposite(), is_true(boolean)});
    }
    clauses.require(any);
}

/// Takes a linear constraint on Booleans if a few clauses say the same: an inequality that a
/// single assignment breaks or keeps, or an exclusive or.
inline bool post_as_clauses(ClauseStore& clauses, const Store& store, const FlatLinear& linear) {
    const std::vector<Summand>& summands = linear.summands;
    Views raised;  // each is 1 where its summand is greatest
    Wide least = linear.constant;
    Wide most = linear.constant;
    Value lightest = kMaxValue;
    for (const auto [x, coefficient] : summands) {
        if (!store.log()->is_boolean(x)) return false;
        const View is_high{x, 1, -store.min(x)};
        raised.push_back(coefficient > 0 ? is_high : is_high.complement());
        least += Wide{coefficient} * (coefficient > 0 ? store.min(x) : store.max(x));
        most += Wide{coefficient} * (coefficient > 0 ? store.max(x) : store.min(x));
        lightest = std::min(lightest, magnitude(coefficient));
    }
    if (!linear.equality && least <= 0 && least + lightest > 0) {
        post_or(clauses, raised, linear.boolean.complement());
        return true;
    }
    if (!linear.equality && most > 0 && most - lightest <= 0) {
        for (View& literal : raised) literal = literal.complement();
        post_or(clauses, raised, linear.boolean);
        return true;
    }
    if (summands.size() != 2 || !linear.equality ||
        magnitude(summands[0].coefficient) != magnitude(summands[1].coefficient) ||
        least + lightest != 0)
        return false;
    // The Boolean is that exactly one of the two is raised.
    const Atom a = is_true(raised[0]);
    const Atom b = is_true(raised[1]);
    const Atom boolean = is_true(linear.boolean);
    clauses.require({a, b, boolean.opposite()});
    clauses.require({a.opposite(), b.opposite(), boolean.opposite()});
    clauses.require({a.opposite(), b, boolean});
    clauses.require({a, b.opposite(), boolean});
    return true;
}

}  // namespace bimodal::detail
