// A bound on how often a tour with windows must enter a small set of nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/presolve/tours/amount.hpp"
#include "bimodal/support/bits.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// How many paths it takes at least to pass all of a few nodes within their windows.
class PathCover {
  public:
    static constexpr Index kMostNodes = 11;

    /// Of the amount times `sign`.
    PathCover(const Amount& amount, const std::vector<std::vector<Index>>& heads, Value sign)
        : count_(length(heads)), steps_(amount.changes.size(), Amount::kFar) {
        for (Index v = 0; v < count_; ++v) {
            windows_.push_back(signed_by(sign, amount.windows[v]));
            for (const Index head : heads[v])
                steps_[arc(v, head)] = signed_by(sign, amount.changes[arc(v, head)]).low;
        }
    }

    /// For the first node, the first two, and so on. For each subset it keeps the fewest paths, and
    /// with those the least amount at which the last path can end at each member.
    std::vector<Index> fewest_paths(std::span<const Index> nodes, Watchdog& watchdog) {
        const Index size = std::min(length(nodes), kMostNodes);
        std::vector<Index> paths(1 << size, size);
        paths[0] = 0;
        ends_.assign(paths.size() * size, Amount::kFar);
        for (Index set = 1; set < length(paths); ++set) {
            std::array<Index, kMostNodes> own{};
            for (const Index last : Bits(set)) {
                const Index before = set ^ (1 << last);
                const Value reached = least_arrival(nodes.first(size), before, last);
                const bool goes_on = reached <= windows_[nodes[last]].high;
                ends_[set * size + last] =
                    std::max(goes_on ? reached : -Amount::kFar, windows_[nodes[last]].low);
                own[last] = paths[before] + (goes_on ? 0 : 1);
                paths[set] = std::min(paths[set], own[last]);
            }
            for (const Index last : Bits(set)) {
                if (own[last] > paths[set]) ends_[set * size + last] = Amount::kFar;
            }
        }
        watchdog.spend(std::int64_t{length(paths)} * size * size / 4);
        std::vector<Index> of_prefixes;
        for (Index k = 1; k <= size; ++k) of_prefixes.push_back(paths[(1 << k) - 1]);
        return of_prefixes;
    }

  private:
    [[nodiscard]] std::size_t arc(Index tail, Index head) const {
        return std::size_t{1} * tail * count_ + head;
    }

    [[nodiscard]] Value least_arrival(std::span<const Index> nodes, Index before,
                                      Index last) const {
        Value least = Amount::kFar;
        for (const Index k : Bits(before)) {
            const Value end = ends_[before * nodes.size() + k];
            if (end < Amount::kFar)
                least = std::min(least, end + steps_[arc(nodes[k], nodes[last])]);
        }
        return least;
    }

    Index count_;
    std::vector<Range> windows_;
    std::vector<Value> steps_;  // the least, by arc; far for one that is missing
    std::vector<Value> ends_;   // by subset and last member
};

}  // namespace bimodal::detail
