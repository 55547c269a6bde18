// A fact about one variable: what a search decides, and what a clause is made of.
#pragma once

#include <cstdint>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct Atom {
    /// Outside is only for explanations: the value is an event that removed a wide inner range.
    enum Kind : std::uint8_t { Equal, NotEqual, AtMost, AtLeast, Outside };

    VarId var = kNone;
    Kind kind = Equal;
    Value value = 0;

    bool operator==(const Atom&) const = default;

    [[nodiscard]] bool holds_for(Value own) const {
        return kind == Equal      ? own == value
               : kind == NotEqual ? own != value
               : kind == AtMost   ? own <= value
                                  : own >= value;
    }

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
    if (view.scale == 1) return {view.var, Atom::AtMost, saturate(gap)};  // dividing is slow
    if (view.scale == -1) return {view.var, Atom::AtLeast, saturate(-gap)};
    if (view.scale > 0) return {view.var, Atom::AtMost, saturate(floor_div<Wide>(gap, view.scale))};
    return {view.var, Atom::AtLeast, saturate(ceil_div<Wide>(gap, view.scale))};
}

inline Atom at_least(const View& view, Value bound) { return at_most(view.negated(), -bound); }

/// That a 0/1 view is 1.
inline Atom is_true(const View& boolean) { return at_least(boolean, 1); }

}  // namespace bimodal::detail
