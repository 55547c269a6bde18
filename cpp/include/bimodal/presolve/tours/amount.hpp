// Something that changes along a tour, such as a load or a time.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

struct Amount {
    /// No window or change reaches this, so that sums of a few cannot overflow.
    static constexpr Value kFar = Value{1} << 60;
    static constexpr Range kAnyChange{-kFar, kFar};
    /// It keeps a matrix.
    static constexpr Index kMostNodes = 1200;

    std::vector<Range> windows;  // by node
    std::vector<Range> changes;  // by tail and then head

    // Both are mostly empty.
    std::vector<Range> departures = {};  // by arc: what the amount at its tail must be
    std::vector<ValueSet> domains = {};  // by node, where windows have holes, as for a skill

    void add_node(ValueSet domain) {
        windows.push_back({domain.front().low, domain.back().high});
        if (domain.size() == 1) return;
        domains.resize(windows.size());
        domains.back() = std::move(domain);
    }

    /// Once all nodes are added.
    void limit_departure(Index tail, Index head, Range allowed) {
        if (overlap_of(windows[tail], allowed) == windows[tail]) return;
        departures.resize(changes.size(), kAnyChange);
        Range& own = departures[tail * windows.size() + head];
        own = overlap_of(own, allowed);
    }

    /// Whether the node's domain lacks the one value that is left.
    [[nodiscard]] bool falls_in_hole(Index node, Range left) const {
        return node < length(domains) && left.low == left.high && !domains[node].empty() &&
               !holds(domains[node], left.low);
    }
};

}  // namespace bimodal::detail
