// Numbers the literals of the sets that become variables. Literals that are counted together get
// one number where they can, so that a column of a matrix comes to be a value.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/boolean_counts.hpp"
#include "bimodal/support/disjoint_sets.hpp"

namespace bimodal::detail {

class ValueNumbers {
  public:
    ValueNumbers(std::span<const BooleanCount* const> rows, Index variable_count,
                 Watchdog& watchdog)
        : watchdog_(watchdog),
          cell_of_(std::size_t{2} * variable_count, kNone),
          stamps_(rows.size()) {
        for (Index row = 0; row < length(rows); ++row) {
            for (Index place = 0; place < rows[row]->size(); ++place) {
                cell_of_[rows[row]->literals[place]] = length(cells_);
                cells_.push_back({row, place, length(cells_), length(cells_)});
            }
        }
        effort_left_ = kEffortForACell * std::ssize(cells_);
    }

    /// By cell: row after row, in the order of their literals.
    std::vector<Value> find(const std::vector<BooleanCount>& counts) {
        std::vector<std::vector<Index>> columns;
        for (const BooleanCount& count : counts) {
            for (const Lit flip : {0, 1}) {
                std::vector<Index> cells;
                for (const Lit lit : count.literals) {
                    if (cell_of_[lit ^ flip] != kNone) cells.push_back(cell_of_[lit ^ flip]);
                }
                if (cells.size() > 1) columns.push_back(std::move(cells));
            }
        }
        // A pair says least of what belongs together, unless it lies straight in the arrays.
        std::ranges::stable_sort(columns, std::greater{}, [&](const std::vector<Index>& cells) {
            return std::pair(cells.size(),
                             cells_[cells.front()].place == cells_[cells.back()].place);
        });
        for (const std::vector<Index>& column : columns) {
            effort_left_ += kEffortForACell * std::ssize(column);
            join(column);
        }
        return number_classes();
    }

    /// After `find`: no class of the row, or of those linked to it, has this number or a higher.
    [[nodiscard]] Value class_count(Index row) const { return class_counts_[row]; }

  private:
    static constexpr std::int64_t kEffortForACell = 16;

    /// Cells that will have one number form a class, which is a ring.
    struct Cell {
        Index row;
        Index place;  // in its row
        Index leader;
        Index next;
    };

    template <class Visit>
    bool all_in_class(Index leader, Visit visit) {
        Index cell = leader;
        do {
            if (!visit(cells_[cell])) return false;
            cell = cells_[cell].next;
        } while (cell != leader);
        return true;
    }

    /// Unless a row would then have one number twice.
    void join(const std::vector<Index>& column) {
        std::vector<Index> leaders;
        leaders.reserve(column.size());
        for (const Index cell : column) leaders.push_back(cells_[cell].leader);
        std::ranges::sort(leaders);
        leaders.erase(std::unique(leaders.begin(), leaders.end()), leaders.end());
        watchdog_.spend(std::int64_t{16} * length(column));
        if (leaders.size() == 1 || effort_left_ < 0) return;
        ++stamp_;
        const auto is_new_row = [&](const Cell& cell) {
            --effort_left_;
            watchdog_.spend(2);
            return std::exchange(stamps_[cell.row], stamp_) != stamp_;
        };
        if (!std::ranges::all_of(leaders, [&](Index own) { return all_in_class(own, is_new_row); }))
            return;
        for (const Index other : std::span(leaders).subspan(1)) {
            all_in_class(other, [&](Cell& cell) {
                cell.leader = leaders[0];
                return true;
            });
            std::swap(cells_[leaders[0]].next, cells_[other].next);
        }
    }

    /// Among rows that share classes, the classes count from 0 in the order in which they mostly
    /// stand. A cell that is alone comes after them all.
    std::vector<Value> number_classes() {
        DisjointSets linked(length(stamps_));
        std::vector<std::pair<double, Index>> classes;  // the mean place, and the leader
        for (Index k = 0; k < length(cells_); ++k) {
            if (cells_[k].leader != k || cells_[k].next == k) continue;
            double places = 0;
            double size = 0;
            all_in_class(k, [&](const Cell& cell) {
                linked.unite(cells_[k].row, cell.row);
                places += cell.place;
                return ++size > 0;
            });
            classes.emplace_back(places / size, k);
        }
        std::ranges::sort(classes);
        std::vector<Value> numbers(cells_.size());
        std::vector<Value> counts(stamps_.size());
        for (const auto& own : classes)
            numbers[own.second] = counts[linked.find(cells_[own.second].row)]++;
        Value next_alone = 0;
        for (Index k = 0; k < length(cells_); ++k) {
            const Cell& cell = cells_[k];
            if (cell.place == 0) next_alone = counts[linked.find(cell.row)];
            numbers[k] = cell.next == k ? next_alone++ : numbers[cell.leader];
        }
        for (Index row = 0; row < length(counts); ++row)
            class_counts_.push_back(counts[linked.find(row)]);
        return numbers;
    }

    Watchdog& watchdog_;
    std::vector<Cell> cells_;
    std::vector<Index> cell_of_;  // by literal
    std::vector<Index> stamps_;   // this and the next by row
    std::vector<Value> class_counts_;
    Index stamp_ = 0;
    std::int64_t effort_left_ = 0;
};

}  // namespace bimodal::detail
