// A fact about one variable: what a search decides, and what a clause is made of.
#pragma once

#include <cstdint>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct Atom {
    enum Kind : std::uint8_t { Equal, NotEqual, AtMost, AtLeast };

    VarId var = kNone;
    Kind kind = Equal;
    Value value = 0;

    [[nodiscard]] Atom opposite() const {
        switch (kind) {
            case Equal: return {var, NotEqual, value};
            case NotEqual: return {var, Equal, value};
            case AtMost: return {var, AtLeast, value + 1};
            default: return {var, AtMost, value - 1};
        }
    }
};

/// `view <= bound`, as an atom of its variable.
inline Atom at_most(const View& view, Value bound) {
    const Wide gap = Wide{bound} - view.offset;
    if (view.scale > 0) return {view.var, Atom::AtMost, saturate(floor_div<Wide>(gap, view.scale))};
    return {view.var, Atom::AtLeast, saturate(ceil_div<Wide>(gap, view.scale))};
}

}  // namespace bimodal::detail
