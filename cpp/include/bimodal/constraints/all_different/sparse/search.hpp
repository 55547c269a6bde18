// Breadth-first searches that advance a step at a time, so that two can meet half-way.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/constraints/all_different/sparse/edges.hpp"
#include "bimodal/graph/matching.hpp"

namespace bimodal::detail {

/// A matching that also lists its free columns, the latest freed last.
class SparseMatching : public Matching {
  public:
    SparseMatching(Index rows, Index columns) : Matching(rows, columns), places_(columns, kNone) {}

    [[nodiscard]] std::span<const Index> free_columns() const { return free_; }

    void list_as_free(Index column) {
        places_[column] = length(free_);
        free_.push_back(column);
    }

    void unlist(Index column) {
        places_[free_.back()] = places_[column];
        free_[places_[column]] = free_.back();
        free_.pop_back();
    }

  private:
    std::vector<Index> free_;
    std::vector<Index> places_;
};

/// A growing set of columns in the residual graph: those that its seeds reach, or if `Backward`
/// those that reach them. Starting afresh costs nothing.
template <bool Backward>
class Ball {
  public:
    Ball(const SparseEdges& edges, const SparseMatching& matching)
        : edges_(edges), matching_(matching), marks_(edges.column_count()) {}

    void restart() {
        if (++round_ == 0) {
            marks_.assign(marks_.size(), {});
            round_ = 1;
        }
        members_.clear();
        head_ = 0;
        unseeded_ = 0;
        work_ = 0;
    }

    /// Seeds every free column, each only when its turn comes.
    void restart_from_free_columns() {
        restart();
        unseeded_ = length(matching_.free_columns());
    }

    void restart_from(Index column) {
        restart();
        add(column);
    }

    void add(Index column, Index from = kNone) {
        marks_[column] = {round_, from};
        members_.push_back(column);
    }

    [[nodiscard]] bool has(Index column) const { return marks_[column].round == round_; }
    [[nodiscard]] Index reached_from(Index column) const { return marks_[column].from; }
    [[nodiscard]] bool exhausted() const { return unseeded_ == 0 && head_ == length(members_); }
    [[nodiscard]] std::int64_t work() const { return work_; }
    [[nodiscard]] std::span<const Index> members() const { return members_; }

    /// Expands one column. Returns a new neighbour that `is_goal` is true of, or kNone.
    template <class IsGoal>
    Index grow(IsGoal is_goal) {
        const Index column =
            unseeded_ > 0 ? matching_.free_columns()[--unseeded_] : members_[head_++];
        const auto entries =
            Backward ? edges_.terms_of(column) : edges_.columns_of(matching_.row_of(column));
        work_ += 1 + length(entries);
        Index goal = kNone;
        for (const SparseEdges::Entry entry : entries) {
            const Index next = Backward ? matching_.column_of(entry.other) : entry.other;
            if (next == kNone || has(next)) continue;
            add(next, column);
            if (goal == kNone && is_goal(next)) goal = next;
        }
        return goal;
    }

    /// Whether the way by which `column` was once reached from a seed is still there.
    [[nodiscard]] bool still_leads_to(Index column) const {
        if (!has(column)) return false;
        for (Index step = 0; step < kLongestWay; ++step) {
            const Index nearer = reached_from(column);
            if (nearer == kNone) return true;
            const Index owner = matching_.row_of(Backward ? column : nearer);
            if (owner == kNone || !edges_.has_arc(owner, Backward ? nearer : column)) return false;
            column = nearer;
        }
        return false;
    }

    void grow_fully(Watchdog& watchdog) {
        while (!exhausted()) {
            watchdog.spend(16);
            grow([](Index /*column*/) { return false; });
        }
    }

  private:
    static constexpr Index kLongestWay = 64;

    struct Mark {
        std::uint32_t round = 0;
        Index from = kNone;
    };

    const SparseEdges& edges_;
    const SparseMatching& matching_;
    std::vector<Mark> marks_;
    std::vector<Index> members_;
    std::uint32_t round_ = 0;
    Index head_ = 0;
    Index unseeded_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace bimodal::detail
