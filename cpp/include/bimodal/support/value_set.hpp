// A set of values as sorted ranges: how domains are stated before solving and read after it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// Ranges in rising order, with a gap between neighbours.
using RangeSpan = std::span<const Range>;
using ValueSet = std::vector<Range>;

/// Adds a range that starts no lower than those before it.
inline void append(ValueSet& set, Range range) {
    if (!set.empty() && range.low <= set.back().high + 1) {
        set.back().high = std::max(set.back().high, range.high);
    } else {
        set.push_back(range);
    }
}

inline ValueSet union_of(ValueSet ranges) {
    const auto by_start = [](Range a, Range b) { return a.low < b.low; };
    if (!std::is_sorted(ranges.begin(), ranges.end(), by_start)) {
        std::sort(ranges.begin(), ranges.end(), by_start);
    }
    ValueSet set;
    for (const Range range : ranges) append(set, range);
    return set;
}

inline ValueSet set_of(std::span<const Value> values, Watchdog& watchdog) {
    if (values.empty()) return {};
    ValueSet ranges;
    const auto [low, high] = std::ranges::minmax(values);
    // A long list of few values, as in a table's column, is not worth sorting.
    if (distance(low, high) / 8 < values.size()) {
        std::vector<bool> present(distance(low, high) + 1);
        for (const Value value : values) present[distance(low, value)] = true;
        for (std::size_t k = 0; k < present.size(); ++k) {
            watchdog.spend(1);
            if (present[k]) append(ranges, {step_up(low, k), step_up(low, k)});
        }
        return ranges;
    }
    std::vector<Value> sorted(values.begin(), values.end());
    std::sort(sorted.begin(), sorted.end(), [&](Value a, Value b) {
        watchdog.spend(1);
        return a < b;
    });
    ranges.reserve(sorted.size());
    for (const Value value : sorted) append(ranges, {value, value});
    return ranges;
}

inline ValueSet set_of(std::span<const Value> values) {
    Watchdog unlimited;
    return set_of(values, unlimited);
}

/// From a list of ends: low, high, low, high, ...
inline ValueSet ranges_in(std::span<const Value> ends) {
    ValueSet set;
    for (Index k = 0; k + 1 < length(ends); k += 2) set.push_back({ends[k], ends[k + 1]});
    return set;
}

inline std::uint64_t size_of(RangeSpan set) {
    std::uint64_t size = 0;
    for (const Range range : set) size += range.size();
    return size;
}

/// The first range that ends at or after `value`.
inline auto range_reaching(RangeSpan set, Value value) {
    return std::partition_point(set.begin(), set.end(), [&](Range r) { return r.high < value; });
}

inline bool holds(RangeSpan set, Value value) {
    const auto range = range_reaching(set, value);
    return range != set.end() && range->low <= value;
}

inline ValueSet intersection_of(RangeSpan first, RangeSpan second) {
    ValueSet set;
    for (const Range a : first) {
        for (auto b = range_reaching(second, a.low); b != second.end() && b->low <= a.high; ++b) {
            set.push_back({std::max(a.low, b->low), std::min(a.high, b->high)});
        }
    }
    return set;
}

inline ValueSet complement_of(RangeSpan set) {
    ValueSet gaps;
    Value next = -kMaxValue;
    for (const Range range : set) {
        if (next < range.low) gaps.push_back({next, range.low - 1});
        next = range.high + 1;
    }
    if (next <= kMaxValue) gaps.push_back({next, kMaxValue});
    return gaps;
}

template <class Visit>
void for_each_in(RangeSpan set, Visit visit) {
    for (const Range range : set) {
        for (Value value = range.low; value <= range.high; ++value) visit(value);
    }
}

}  // namespace bimodal::detail
