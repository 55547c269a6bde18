// Looking up an array by a permutation gives its entries in another order, and so the same sum.
#pragma once

#include <algorithm>
#include <set>
#include <span>

#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// It takes a simplified model, and leaves one.
inline void add_permuted_sums(FlatModel& flat, Watchdog& watchdog) {
    constexpr Value kSafe = Value{1} << 32;
    std::multimap<View, const Primitive*> look_ups;  // by index
    for (const Primitive& primitive : flat.primitives) {
        if (primitive.op == Op::Element && !primitive.constants)
            look_ups.emplace(primitive.args[0], &primitive);
    }
    const auto is_small = [&](const View& term) {
        return std::max(magnitude(term.scale), reach(flat.bounds(term))) < kSafe;
    };
    std::set<Views> done;
    for (const Primitive& distinct :
         look_ups.empty() ? std::span<const Primitive>() : flat.primitives) {
        if (distinct.op != Op::AllDifferent || distinct.constants || distinct.args.size() < 3)
            continue;
        watchdog.spend(16);
        const auto [first, last] = look_ups.equal_range(distinct.args[0]);
        for (auto sample = first; sample != last; ++sample) {
            const auto array = std::span(sample->second->args).subspan(1);
            if (array.size() != distinct.args.size() || !std::ranges::all_of(array, is_small))
                continue;
            Views terms;
            for (const View& index : distinct.args) {
                watchdog.spend(length(array));
                const auto [from, to] = look_ups.equal_range(index);
                const auto own = std::find_if(from, to, [&](const auto& entry) {
                    return std::ranges::equal(std::span(entry.second->args).subspan(1), array);
                });
                if (own == to || !is_small(own->second->result)) break;
                terms.push_back(own->second->result.negated());
            }
            if (terms.size() < array.size()) continue;
            terms.insert(terms.end(), array.begin(), array.end());
            if (!done.insert(terms).second) continue;
            flat.add_linear(terms, true);
            normalise(flat, flat.linears.back());
            if (flat.linears.back().summands.size() < 2) flat.linears.pop_back();
        }
    }
}

}  // namespace bimodal::detail
