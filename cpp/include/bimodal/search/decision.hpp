// One branch of the search tree.
#pragma once

#include <cstdint>
#include <vector>

#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

struct Decision {
    enum Kind : std::uint8_t { Equal, NotEqual, AtMost, AtLeast };

    VarId var = kNone;
    Kind kind = Equal;
    Value value = 0;

    [[nodiscard]] Decision opposite() const {
        switch (kind) {
            case Equal: return {var, NotEqual, value};
            case NotEqual: return {var, Equal, value};
            case AtMost: return {var, AtLeast, value + 1};
            default: return {var, AtMost, value - 1};
        }
    }

    bool apply(Store& store) const {
        switch (kind) {
            case Equal: return store.assign(var, value);
            case NotEqual: return store.remove(var, value);
            case AtMost: return store.set_max(var, value);
            default: return store.set_min(var, value);
        }
    }

    [[nodiscard]] bool holds(const Store& store) const {
        switch (kind) {
            case Equal: return store.fixed(var) && store.min(var) == value;
            case NotEqual: return !store.contains(var, value);
            case AtMost: return store.max(var) <= value;
            default: return store.min(var) >= value;
        }
    }
};

/// `view <= bound`, as a decision on its variable.
inline Decision at_most(const View& view, Value bound) {
    const Wide gap = Wide{bound} - view.offset;
    if (view.scale > 0)
        return {view.var, Decision::AtMost, saturate(floor_div<Wide>(gap, view.scale))};
    return {view.var, Decision::AtLeast, saturate(ceil_div<Wide>(gap, view.scale))};
}

struct Step {
    Decision decision;
    bool open = true;      // its opposite is still to be searched
    bool refuted = false;  // its opposite has been searched
    bool helper = false;   // all that tells solutions apart was fixed before it
    Index depth = 0;       // of the trail before it
    Range hull{0, 0};      // of its variable before it
};

/// A path from the root. It also stands for the work that is left: its end, and its open steps.
using Path = std::vector<Step>;

}  // namespace bimodal::detail
