// Which of the variables that a search decides belong together, as the constraints show it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/search/model_structure.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// Each helper is put down to the nearest decision, so that a count of `x[i] == v` groups the x.
class Relatives {
  public:
    /// Groups that do not overlap and cover most decisions: the rows of an array, or its columns.
    using Lines = std::vector<Index>;

    Relatives(const ModelStructure& structure, std::span<const VarId> decisions,
              Index variable_count, Watchdog& watchdog)
        : owner_(variable_count, kNone), companion_(variable_count, kNone) {
        find_owners(structure.scopes, decisions, watchdog);
        find_groups(structure.scopes, watchdog);
        memberships_ = groups_.transposed(variable_count, watchdog);
        find_companions(structure);
        find_lines(length(decisions), watchdog);
    }

    /// kNone if no constraint ties it to a decision.
    [[nodiscard]] VarId owner(VarId x) const { return owner_[x]; }

    /// The other half of one choice, as a room is to a period or a machine to a start; or kNone.
    [[nodiscard]] VarId companion(VarId x) const { return companion_[x]; }

    /// The decisions of one constraint, in rising order.
    [[nodiscard]] std::span<const VarId> group(Index index) const { return groups_.row(index); }

    [[nodiscard]] std::span<const VarId> any_group_of(VarId x, Random& random) const {
        const auto own = memberships_.row(x);
        return own.empty() ? own : group(own[random.below(own.size())]);
    }

    [[nodiscard]] std::span<const Lines> lines() const { return lines_; }

    /// The line of that direction through x, or an empty one.
    [[nodiscard]] std::span<const VarId> line_through(VarId x, Index direction) const {
        const Index index = line_of_[direction][x];
        return index == kNone ? std::span<const VarId>() : group(index);
    }

  private:
    static constexpr std::size_t kMostDirections = 3;
    static constexpr Index kShortestLine = 3;

    /// Breadth first, and through the constraints on two variables before the others.
    void find_owners(const AdjacencyLists& scopes, std::span<const VarId> decisions,
                     Watchdog& watchdog) {
        const AdjacencyLists uses = scopes.transposed(length(owner_), watchdog);
        std::vector<VarId> reached(decisions.begin(), decisions.end());
        for (const VarId x : reached) owner_[x] = x;
        std::vector<bool> passed(scopes.row_count());
        for (const Index widest : {2, 4, length(owner_)}) {
            for (Index k = 0; k < length(reached); ++k) {
                const VarId x = reached[k];
                watchdog.spend(4 + uses.degree(x));
                for (const Index scope : uses.row(x)) {
                    if (passed[scope] || scopes.degree(scope) > widest) continue;
                    passed[scope] = true;
                    for (const VarId y : scopes.row(scope)) {
                        if (owner_[y] != kNone) continue;
                        owner_[y] = owner_[x];
                        reached.push_back(y);
                    }
                }
            }
        }
    }

    void find_groups(const AdjacencyLists& scopes, Watchdog& watchdog) {
        std::unordered_set<std::uint64_t> known;
        std::vector<VarId> members;
        for (Index scope = 0; scope < scopes.row_count(); ++scope) {
            watchdog.spend(std::int64_t{8} * scopes.degree(scope));
            members.clear();
            for (const VarId x : scopes.row(scope)) {
                if (owner_[x] != kNone) members.push_back(owner_[x]);
            }
            std::ranges::sort(members);
            members.erase(std::unique(members.begin(), members.end()), members.end());
            std::uint64_t hash = 0;
            for (const VarId x : members) hash = scramble(hash + x + 1);
            if (members.size() < 2 || !known.insert(hash).second) continue;
            for (const VarId x : members) groups_.add(x);
            groups_.end_row();
        }
    }

    /// Two that have a constraint to themselves, and no other such with a variable from afar.
    void find_companions(const ModelStructure& structure) {
        constexpr Index kSameArray = 4;
        std::vector<Index> pair_counts(owner_.size());
        for (Index index = 0; index < groups_.row_count(); ++index) {
            const auto pair = group(index);
            if (pair.size() != 2 || pair[1] - pair[0] <= kSameArray) continue;
            for (const Index side : {0, 1})
                companion_[pair[side]] = ++pair_counts[pair[side]] == 1 ? pair[1 - side] : kNone;
        }
        for (const ModelStructure::Task& task : structure.tasks) {
            const VarId start = owner_[task.start.var];
            const VarId choice = owner_[task.demand.var];
            if (start == kNone || choice == kNone || choice == start) continue;
            companion_[start] = choice;
            companion_[choice] = start;
        }
    }

    /// The groups that could be lines, the longest first. One of a kind, like an objective, is
    /// none.
    [[nodiscard]] std::vector<Index> likely_lines(Index decision_count) const {
        std::vector<Index> order(groups_.row_count());
        std::iota(order.begin(), order.end(), 0);
        const auto size = [&](Index index) { return groups_.degree(index); };
        std::erase_if(order, [&](Index index) {
            return size(index) < kShortestLine || 2 * size(index) > decision_count;
        });
        std::ranges::stable_sort(order, std::greater{}, size);
        Index first = 0;
        while (first + 2 < length(order) && 4 * size(order[first + 2]) < 3 * size(order[first]))
            ++first;
        return {order.begin() + first, order.end()};
    }

    void find_lines(Index decision_count, Watchdog& watchdog) {
        std::vector<Index> candidates = likely_lines(decision_count);
        for (std::size_t attempt = 0; attempt <= kMostDirections && lines_.size() < kMostDirections;
             ++attempt) {
            Lines lines;
            std::vector<Index> line_of(owner_.size(), kNone);
            Index covered = 0;
            for (const Index index : candidates) {
                watchdog.spend(groups_.degree(index));
                if (std::ranges::any_of(group(index), [&](VarId x) { return line_of[x] != kNone; }))
                    continue;
                for (const VarId x : group(index)) line_of[x] = index;
                covered += groups_.degree(lines.emplace_back(index));
            }
            std::erase_if(candidates, [&](Index index) {
                const Index line = line_of[group(index)[0]];
                return line != kNone && std::ranges::all_of(group(index), [&](VarId x) {
                           return line_of[x] == line;
                       });
            });
            if (lines.empty() || 3 * covered < decision_count) continue;
            std::ranges::sort(lines);
            lines_.push_back(std::move(lines));
            line_of_.push_back(std::move(line_of));
        }
    }

    std::vector<VarId> owner_;
    std::vector<VarId> companion_;
    AdjacencyLists groups_;
    AdjacencyLists memberships_;  // by variable
    std::vector<Lines> lines_;    // by direction
    std::vector<std::vector<Index>> line_of_;
};

}  // namespace bimodal::detail
