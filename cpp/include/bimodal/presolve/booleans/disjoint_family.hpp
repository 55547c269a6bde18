// Of sets that cross like the rows and columns of a matrix, chooses the rows: sets that share no
// Boolean, and between them hold as many as they can.
#pragma once

#include <algorithm>
#include <cstdint>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/presolve/booleans/boolean_counts.hpp"

namespace bimodal::detail {

class DisjointFamily {
  public:
    /// The sets come best first. The first `equals` of them are as good as each other.
    DisjointFamily(std::span<const BooleanCount* const> sets, Index equals, Index variable_count,
                   Watchdog& watchdog)
        : sets_(sets), equals_(equals), variable_count_(variable_count), watchdog_(watchdog) {}

    /// Places in the list of sets.
    std::vector<Index> choose() {
        Choice best = complete({{}, std::vector<bool>(variable_count_)});
        // Growing from a set that is left out tries the other direction.
        for (Index attempt = 0; attempt < kAttempts; ++attempt) {
            const auto is_covered = [&](const BooleanCount* set) {
                return std::ranges::all_of(set->literals, [&](Lit lit) -> bool {
                    return best.is_taken[variable_of(lit)];
                });
            };
            if (std::ranges::all_of(sets_.first(equals_), is_covered)) break;
            const auto left_out = std::ranges::find_if_not(sets_, is_covered) - sets_.begin();
            Choice grown =
                complete(grow_in_parallel(attempt == 0 ? 0 : static_cast<Index>(left_out)));
            if (grown.covered > best.covered) best = std::move(grown);
        }
        return best.sets;
    }

  private:
    static constexpr Index kAttempts = 3;

    struct Choice {
        std::vector<Index> sets;
        std::vector<bool> is_taken;  // by variable
        std::int64_t covered = 0;
    };

    bool take(Choice& choice, Index k) const {
        const std::vector<Lit>& literals = sets_[k]->literals;
        watchdog_.spend(length(literals));
        if (std::ranges::any_of(literals,
                                [&](Lit lit) -> bool { return choice.is_taken[variable_of(lit)]; }))
            return false;
        for (const Lit lit : literals) choice.is_taken[variable_of(lit)] = true;
        choice.sets.push_back(k);
        choice.covered += k < equals_ ? length(literals) : 0;
        return true;
    }

    [[nodiscard]] Choice complete(Choice choice) const {
        for (Index k = 0; k < length(sets_); ++k) take(choice, k);
        return choice;
    }

    /// For when the order says nothing. A set is parallel to those that are chosen if the sets that
    /// cross them cross it too, so the one that they cross most is next.
    [[nodiscard]] Choice grow_in_parallel(Index seed) const {
        AdjacencyLists members;
        for (const BooleanCount* set : sets_.first(equals_)) {
            for (const Lit lit : set->literals) members.add(variable_of(lit));
            members.end_row();
        }
        const AdjacencyLists holders = members.transposed(variable_count_, watchdog_);
        Choice choice{{}, std::vector<bool>(variable_count_)};
        std::vector<bool> is_settled(equals_);
        std::vector<bool> is_crossed(variable_count_);
        std::vector<Index> crossings(equals_);
        std::priority_queue<std::pair<Index, Index>> queue;  // crossings, and minus the place
        for (Index k = 0; k < equals_; ++k) queue.emplace(k == seed ? 1 : 0, -k);
        const auto cross = [&](Index crossing) {
            for (const VarId x : members.row(crossing)) {
                if (is_crossed[x]) continue;
                is_crossed[x] = true;
                watchdog_.spend(std::int64_t{16} * holders.degree(x));
                for (const Index k : holders.row(x)) queue.emplace(++crossings[k], -k);
            }
        };
        while (!queue.empty()) {
            const Index k = -queue.top().second;
            queue.pop();
            if (is_settled[k]) continue;
            is_settled[k] = true;
            take(choice, k);
            for (const VarId x : members.row(k)) {
                for (const Index other : holders.row(x)) {
                    if (!is_settled[other]) cross(other);
                    is_settled[other] = true;
                }
            }
        }
        return choice;
    }

    std::span<const BooleanCount* const> sets_;
    Index equals_;
    Index variable_count_;
    Watchdog& watchdog_;
};

}  // namespace bimodal::detail
