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

/// McCormick's four planes round `product == x * y`: each says that (x - a) * (y - b) has a known
/// sign, for a corner (a, b) of the ranges.
inline std::vector<IntegerRow> product_planes(const View& x, Range xs, const View& y, Range ys,
                                              const View& product) {
    std::vector<IntegerRow> rows;
    for (const Index corner : {0, 1, 2, 3}) {
        const Wide a = corner < 2 ? xs.low : xs.high;
        const Wide b = corner % 2 == 0 ? ys.low : ys.high;
        const Wide sign = corner == 0 || corner == 3 ? 1 : -1;
        const Wide largest = std::max({magnitude(b * x.scale), magnitude(a * y.scale),
                                       magnitude(b * x.offset), magnitude(a * y.offset)});
        if (!in_range(largest)) continue;
        rows.push_back({{{x.var, sign * b * x.scale},
                         {y.var, sign * a * y.scale},
                         {product.var, -sign * product.scale}},
                        sign * (b * x.offset + a * y.offset - a * b - product.offset)});
    }
    return rows;
}

}  // namespace bimodal::detail
