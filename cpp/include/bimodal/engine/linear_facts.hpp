// What propagators know in linear form, gathered when bounds creep.
#pragma once

#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/lp/integer_system.hpp"

namespace bimodal::detail {

/// In these rows a column is a variable of the store.
struct LinearFacts {
    std::vector<IntegerRow> rows;
    std::vector<std::vector<IntegerRow>> choices;  // in each, one row or more holds
    std::vector<Atom> conditions;                  // all that they rest on, besides the constraints

    /// a + gap <= b
    static IntegerRow ordered(const View& a, const View& b, Wide gap = 0) {
        return {{{a.var, a.scale}, {b.var, -b.scale}}, Wide{a.offset} - b.offset + gap};
    }

    static IntegerRow equal(const View& a, const View& b) {
        IntegerRow row = ordered(a, b);
        row.equality = true;
        return row;
    }

    void given(const View& view, Value low, Value high) {
        conditions.push_back(at_most(view, high));
        conditions.push_back(at_least(view, low));
    }
};

}  // namespace bimodal::detail
