// Sparse Gaussian elimination: singletons first, then the pivots that risk the least fill.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "bimodal/lp/sparse_vector.hpp"

namespace bimodal::detail {

/// Rows or columns, filed by their number of entries.
class CountBuckets {
  public:
    void reset(Index size) {
        first_.assign(size + 1, kNone);
        items_.assign(size, {});
    }

    [[nodiscard]] Index first(Index count) const { return first_[count]; }
    [[nodiscard]] Index next(Index item) const { return items_[item].next; }
    /// kNone for an item that is not filed.
    [[nodiscard]] Index count(Index item) const { return items_[item].count; }

    void file(Index item, Index count) {
        remove(item);
        items_[item] = {count, kNone, first_[count]};
        if (first_[count] != kNone) items_[first_[count]].previous = item;
        first_[count] = item;
    }

    void remove(Index item) {
        const auto [count, previous, next] = std::exchange(items_[item], {});
        if (count == kNone) return;
        (previous == kNone ? first_[count] : items_[previous].next) = next;
        if (next != kNone) items_[next].previous = previous;
    }

  private:
    struct Item {
        Index count = kNone;
        Index previous = kNone;
        Index next = kNone;
    };
    std::vector<Index> first_;
    std::vector<Item> items_;
};

class Markowitz {
  public:
    struct Cell {
        Index row = kNone;
        Index column = kNone;
        double value = 0;
    };

    /// The pivots in order, and the other entries of L (in the column of their pivot) and of U.
    std::vector<Cell> pivots, lower, upper;

    void start(Index size) {
        pivots.clear();
        lower.clear();
        upper.clear();
        reset_lists(columns_, size);
        reset_lists(rows_, size);
        row_counts_.reset(size);
        column_counts_.reset(size);
        is_unit_row_.assign(size, 0);
        multipliers_.assign(size, 0);
        last_seen_.assign(size, 0);
        largest_.assign(size, 0);
    }

    /// A column of one entry. These come before all others.
    void add_unit(const Cell& cell) {
        pivots.push_back(cell);
        is_unit_row_[cell.row] = 1;
    }

    template <class Entries>
    void add_column(Index column, const Entries& entries) {
        for (const auto& entry : entries) {
            if (is_unit_row_[entry.index] != 0) {
                upper.push_back({entry.index, column, entry.value});
            } else {
                columns_[column].push_back({entry.index, entry.value});
                rows_[entry.index].push_back(column);
            }
        }
        column_counts_.file(column, length(columns_[column]));
    }

    /// False if the matrix is singular, or nearly so.
    bool eliminate(std::int64_t& work) {
        for (Index row = 0; row < length(rows_); ++row)
            if (is_unit_row_[row] == 0) row_counts_.file(row, length(rows_[row]));
        while (pivots.size() < rows_.size()) {
            Cell pivot = singleton();
            if (pivot.row == kNone) pivot = least_fill(work);
            if (std::abs(pivot.value) < kSmallestPivot) return false;
            pivot_on(pivot, work);
        }
        return true;
    }

  private:
    static constexpr double kSmallestPivot = 1e-11;
    static constexpr double kShareOfLargest = 0.1;
    static constexpr int kLinesSearched = 4;

    Nonzero& entry_at(Index row, Index column) {
        return *std::find_if(columns_[column].begin(), columns_[column].end(),
                             [row](const Nonzero& entry) { return entry.index == row; });
    }

    [[nodiscard]] bool is_left(Index column) const { return column_counts_.count(column) != kNone; }

    /// These change no other entry, so their size does not matter.
    Cell singleton() {
        if (const Index column = column_counts_.first(1); column != kNone)
            return {columns_[column][0].index, column, columns_[column][0].value};
        if (const Index row = row_counts_.first(1); row != kNone) {
            for (const Index column : rows_[row])
                if (is_left(column)) return {row, column, entry_at(row, column).value};
        }
        return {};
    }

    bool is_stable(Index column, double value) {
        if (largest_[column] == 0) {
            for (const Nonzero& entry : columns_[column])
                largest_[column] = std::max(largest_[column], std::abs(entry.value));
        }
        return std::abs(value) >= kShareOfLargest * largest_[column];
    }

    Cell least_fill(std::int64_t& work) {
        Cell best;
        auto best_fill = std::numeric_limits<std::int64_t>::max();
        const auto consider = [&](Index row, Index column) {
            const auto fill =
                std::int64_t{row_counts_.count(row) - 1} * (column_counts_.count(column) - 1);
            work += 4;
            if (fill >= best_fill) return;
            const double value = entry_at(row, column).value;
            if (!is_stable(column, value)) return;
            best = {row, column, value};
            best_fill = fill;
        };
        int lines = 0;
        const auto enough = [&] { return ++lines >= kLinesSearched && best.row != kNone; };
        for (Index count = 2; count <= length(rows_) - length(pivots); ++count) {
            for (Index j = column_counts_.first(count); j != kNone; j = column_counts_.next(j)) {
                for (const Nonzero& entry : columns_[j]) consider(entry.index, j);
                if (enough()) return best;
            }
            for (Index i = row_counts_.first(count); i != kNone; i = row_counts_.next(i)) {
                std::erase_if(rows_[i], [&](Index column) { return !is_left(column); });
                for (const Index column : rows_[i]) consider(i, column);
                if (enough()) return best;
            }
        }
        return best;
    }

    void pivot_on(const Cell& pivot, std::int64_t& work) {
        pivots.push_back(pivot);
        row_counts_.remove(pivot.row);
        column_counts_.remove(pivot.column);
        Nonzeros& below = columns_[pivot.column];
        take_entry(pivot.row, pivot.column);
        spent_.clear();
        for (const auto& [row, value] : below) {
            multipliers_[row] = value / pivot.value;
            if (value != 0) lower.push_back({row, pivot.column, multipliers_[row]});
            spent_.push_back(length(rows_[row]) - row_counts_.count(row) + 1);
        }
        for (const Index column : rows_[pivot.row]) {
            if (!is_left(column)) continue;
            const double value = take_entry(pivot.row, column);
            if (std::abs(value) > SparseVector::kNegligible) {
                upper.push_back({pivot.row, column, value});
                if (!below.empty()) subtract(below, value, column);
            }
            largest_[column] = 0;
            column_counts_.file(column, length(columns_[column]));
            work += 16 + length(columns_[column]) + length(below);
        }
        for (Index k = 0; k < length(below); ++k) {
            const Index row = below[k].index;
            multipliers_[row] = 0;
            row_counts_.file(row, length(rows_[row]) - spent_[k]);
        }
        work += 24 + 12 * length(below);
    }

    double take_entry(Index row, Index column) {
        const double value = std::exchange(entry_at(row, column), columns_[column].back()).value;
        columns_[column].pop_back();
        return value;
    }

    /// Takes `factor` times the multipliers of the rows `below` from the column.
    void subtract(const Nonzeros& below, double factor, Index column) {
        const std::int64_t stamp = ++stamp_;
        for (auto& [row, value] : columns_[column]) {
            value -= factor * multipliers_[row];
            last_seen_[row] = stamp;
        }
        for (const Nonzero& entry : below) {
            if (last_seen_[entry.index] == stamp) continue;
            columns_[column].push_back({entry.index, -factor * multipliers_[entry.index]});
            rows_[entry.index].push_back(column);
        }
    }

    std::vector<Nonzeros> columns_;         // what is left to eliminate
    std::vector<std::vector<Index>> rows_;  // its pattern, and columns that are gone
    CountBuckets row_counts_, column_counts_;
    std::vector<std::uint8_t> is_unit_row_;
    std::vector<double> multipliers_;
    std::vector<double> largest_;  // by column; 0 if not known
    std::vector<Index> spent_;     // how many columns in the list of each row below are gone
    std::vector<std::int64_t> last_seen_;
    std::int64_t stamp_ = 0;
};

}  // namespace bimodal::detail
