// Comparing two domains value by value where that is cheap, and by their bounds where it is not.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

/// Domains up to this size are walked; no propagator walks a larger one just to find holes.
inline constexpr Size kWalkable = 256;

inline bool repeats_variable(const Store& store, const Views& views) {
    std::vector<VarId> vars;
    for (const View& view : views) {
        if (!store.fixed(view)) vars.push_back(view.var);
    }
    if (!std::is_sorted(vars.begin(), vars.end())) std::sort(vars.begin(), vars.end());
    return std::adjacent_find(vars.begin(), vars.end()) != vars.end();
}

/// `word` moved down by `places`, which may be negative or large.
constexpr Word shifted_down(Word word, Wide places) {
    if (places <= -kWordBits || places >= kWordBits) return 0;
    return places >= 0 ? word >> static_cast<Index>(places) : word << static_cast<Index>(-places);
}

/// The bits of the one-word view `own` whose values `other` has too.
inline Word shared_bits(const Store& store, const View& own, const View& other) {
    const Variable& mine = store.variable(own.var);
    const Variable& theirs = store.variable(other.var);
    if (own.scale == 1 && other.scale == 1 && store.one_word(other.var)) {
        return mine.bits &
               shifted_down(theirs.bits, Wide{own.at(mine.base)} - other.at(theirs.base));
    }
    Word shared = 0;
    for (const Index bit : Bits(mine.bits)) {
        shared |= Word{store.contains(other, own.at(mine.base + bit))} << bit;
    }
    return shared;
}

/// False only if the two have no value in common.
inline bool may_be_equal(const Store& store, const View& a, const View& b) {
    if (store.one_word(a.var) && store.one_word(b.var)) return shared_bits(store, a, b) != 0;
    if (store.max(a) < store.min(b) || store.max(b) < store.min(a)) return false;
    if (const Value low = std::max(store.min(a), store.min(b));
        store.contains(a, low) && store.contains(b, low))
        return true;
    const View& smaller = store.size(a) <= store.size(b) ? a : b;
    const View& larger = &smaller == &a ? b : a;
    return store.size(smaller) > kWalkable ||
           store.any_value(smaller, [&](Value value) { return store.contains(larger, value); });
}

/// Removes from `own` what `other` lacks.
inline bool follow(Store& store, const View& own, const View& other) {
    if (store.one_word(own.var)) return store.keep_bits(own.var, shared_bits(store, own, other));
    if (!store.set_bounds(own, store.min(other), store.max(other))) return false;
    if (store.size(other) > distance(store.min(other), store.max(other))) return true;  // no holes
    if (store.size(own) <= kWalkable) {
        return store.remove_if(own, [&](Value value) { return !store.contains(other, value); });
    }
    return store.size(other) > kWalkable || store.restrict_to(own, store.ranges(other));
}

inline bool make_equal(Store& store, const View& a, const View& b) {
    return follow(store, a, b) && follow(store, b, a);
}

}  // namespace bimodal::detail
