// The terms of an inequality that lie beside an assignment's costs.
#pragma once

#include <span>

#include "bimodal/engine/store.hpp"
#include "bimodal/engine/summand.hpp"

namespace bimodal::detail {

inline Wide least_of(const Store& store, std::span<const Summand> rest) {
    Wide least = 0;
    for (const auto [x, coefficient] : rest)
        least += Wide{coefficient} * (coefficient > 0 ? store.min(x) : store.max(x));
    return least;
}

/// No term may pass its least by more than `room`, which is not negative. Returns whether that
/// has moved a bound.
inline bool keep_within(Store& store, std::span<const Summand> rest, Wide room) {
    bool pruned = false;
    for (const auto [x, coefficient] : rest) {
        const Wide steps = room / magnitude(coefficient);
        if (steps >= Wide{store.max(x)} - store.min(x)) continue;
        pruned = true;
        coefficient > 0 ? store.set_max(x, saturate(store.min(x) + steps))
                        : store.set_min(x, saturate(store.max(x) - steps));
    }
    return pruned;
}

}  // namespace bimodal::detail
