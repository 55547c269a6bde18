// Explains AllDifferent, late and for any layout. With the pruned pair assumed, some terms have too
// few values between them. They are found by a matching of its own over the past domains, since the
// filter's matching is not trailed and may not fit them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/explanation.hpp"
#include "bimodal/graph/overdemand.hpp"

namespace bimodal::detail {

/// Two terms with one value, which is what forward checking finds.
inline bool explain_clash(Explanation& why, const Views& views,
                          std::span<const Value> exceptions = {}) {
    const auto clashes = [&](Index t) {
        const auto value = why.value(views[t]);
        if (!value || std::ranges::binary_search(exceptions, *value)) return false;
        for (Index u = 0; u < length(views); ++u) {
            const bool possible =
                views[u].var == why.subject() || why.now().value(views[u]) == *value;
            if (possible && u != t && why.value(views[u]) == value)
                return why.need_value(views[t]) && why.need_value(views[u]);
        }
        return false;
    };
    if (why.subject() != kNone) {
        for (Index t = 0; t < length(views); ++t) {
            if (views[t].var == why.subject() && clashes(t)) return true;
        }
        return false;
    }
    std::vector<std::pair<Value, Index>> taken;
    for (Index t = 0; t < length(views); ++t) {
        if (const auto value = why.value(views[t])) taken.emplace_back(*value, t);
    }
    std::ranges::sort(taken);
    for (Index k = 1; k < length(taken); ++k) {
        if (taken[k - 1].first == taken[k].first && clashes(taken[k].second)) return true;
    }
    return false;
}

/// A fixed term joins the set if that saves saying of several members that they lack its value.
inline void add_fixed_terms(Explanation& why, const Views& views, std::span<const Value> exceptions,
                            std::span<const Index> members, std::vector<Value>& values) {
    const auto original = std::ssize(values);
    for (const View& view : views) {
        const auto value = why.value(view);
        if (!value || std::ranges::binary_search(exceptions, *value) ||
            std::ranges::find(values, *value) != values.end())
            continue;
        const auto once_had_it = [&](Index t) {
            const Change& root = why.root(views[t].var);
            const auto own = views[t].solve(*value);
            return own && root.min <= *own && *own <= root.max;
        };
        const bool inside = *value > values.front() && *value < values[original - 1];
        if (why.root_size(view) == 1 || !inside || std::ranges::count_if(members, once_had_it) < 2)
            continue;
        why.need_value(view);
        values.push_back(*value);
    }
    std::ranges::sort(values);
}

inline bool explain_hall_set(Explanation& why, const Views& views,
                             std::span<const Value> exceptions = {}) {
    std::unordered_map<Value, Vertex> bin_of;
    std::vector<Value> value_of;
    AdjacencyLists choices;
    std::vector<std::pair<Size, Index>> order;
    for (Index t = 0; t < length(views); ++t) {
        const auto escapes = [&](Value value) { return why.contains(views[t], value); };
        // The subject's size may count the one value that is assumed gone.
        if (why.size(views[t]) <= views.size() && std::ranges::none_of(exceptions, escapes)) {
            for (const Value value : why.values(views[t])) {
                const auto [entry, is_new] = bin_of.try_emplace(value, length(value_of));
                if (is_new) value_of.push_back(value);
                choices.add(entry->second);
            }
            order.emplace_back(why.size(views[t]), t);
            why.now().watchdog().spend(static_cast<std::int64_t>(8 * why.size(views[t])));
        }
        choices.end_row();
    }
    // The small domains go first, so that the set which overflows is a small one.
    std::ranges::sort(order);
    const std::vector<Value> once(value_of.size(), 1);
    Overdemand matching(choices, once, why.now().watchdog());
    if (std::ranges::all_of(order, [&](const auto& entry) { return matching.place(entry.second); }))
        return false;
    std::vector<Value> values;
    for (const Vertex bin : matching.bins()) values.push_back(value_of[bin]);
    std::ranges::sort(values);
    add_fixed_terms(why, views, exceptions, matching.items(), values);
    for (const Index t : matching.items()) why.need_among(views[t], values);
    return true;
}

}  // namespace bimodal::detail
