// The matrix of a linear program, by row and by column, scaled by powers of two.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

/// The greatest power of two that is at most `number`. Scaling by it rounds nothing.
inline double power_of_two_below(double number) {
    return std::ldexp(1.0, std::clamp(std::ilogb(number), -200, 200));
}

/// An entry is the caller's, times the scales of its row and column. Each row keeps the columns
/// that are priced in front, so that the others cost nothing.
class ScaledMatrix {
  public:
    struct Link {
        Index index;  // the column in a row, the row in a column
        Index twin;   // where that line has this entry
        double value;
    };
    using Line = std::vector<Link>;

    [[nodiscard]] const Line& column(Index j) const { return columns_[j]; }
    [[nodiscard]] const Line& row(Index i) const { return rows_[i].links; }
    [[nodiscard]] std::span<const Link> priced(Index i) const {
        return std::span(rows_[i].links).first(rows_[i].priced);
    }
    [[nodiscard]] double column_scale(Index j) const { return column_scales_[j]; }
    [[nodiscard]] double row_scale(Index i) const { return rows_[i].scale; }

    void add_column() {
        columns_.emplace_back();
        column_scales_.push_back(1);
    }

    /// A column may occur twice.
    template <class Entries, class IsPriced>
    void add_row(const Entries& entries, IsPriced is_priced) {
        const Index i = length(rows_);
        Row& row = rows_.emplace_back();
        row.links.reserve(entries.size());
        for (const auto& [j, coefficient] : entries) {
            if (coefficient == 0) continue;
            Line& column = columns_[j];
            if (column.empty() || column.back().index != i) {
                row.links.push_back({j, length(column), 0});
                column.push_back({i, length(row.links) - 1, 0});
                if (is_priced(j)) swap_in_row(row, column.back().twin, row.priced++);
            }
            column.back().value += coefficient * column_scales_[j];
            row.links[column.back().twin].value = column.back().value;
        }
        scale_row(i, 1 / extent(row.links).largest);
    }

    void remove_rows(const std::vector<bool>& doomed) {
        Index kept = 0;
        for (Index i = 0; i < length(rows_); ++i) {
            if (doomed[i]) {
                for (const Link& link : rows_[i].links) unlink(columns_[link.index], link.twin);
            }
        }
        for (Index i = 0; i < length(rows_); ++i) {
            if (doomed[i]) continue;
            if (kept != i) {
                for (const Link& link : rows_[i].links)
                    columns_[link.index][link.twin].index = kept;
                rows_[kept] = std::move(rows_[i]);
            }
            ++kept;
        }
        rows_.resize(kept);
    }

    /// Only to change it.
    void set_priced(Index j, bool priced) {
        for (const Link& link : columns_[j]) {
            Row& row = rows_[link.index];
            swap_in_row(row, link.twin, priced ? row.priced++ : --row.priced);
        }
    }

    /// Brings the entries near 1 by geometric means, unless scaling the rows was enough. No column
    /// is left with a `reach`, its largest value, so small that the tolerances would swallow it.
    template <class Reach>
    void scale_columns(Reach reach) {
        const bool uneven = std::any_of(rows_.begin(), rows_.end(), [](const Row& row) {
            return extent(row.links).smallest < kEvenEnough;
        });
        for (int pass = 0; uneven && pass < kScalingPasses; ++pass) {
            for (Index i = 0; i < length(rows_); ++i) scale_row(i, 1 / extent(row(i)).middle());
            for (Index j = 0; j < length(columns_); ++j)
                scale_column(j, 1 / extent(column(j)).middle());
        }
        double least = 1;
        for (Index j = 0; j < length(columns_); ++j) {
            if (reach(j) == 0) continue;
            if (columns_[j].empty())
                scale_column(j, std::min(reach(j), 1.0));
            else
                least = std::min(least, reach(j) / column_scales_[j]);
        }
        if (!uneven && least == 1) return;
        for (Index j = 0; j < length(columns_); ++j) scale_column(j, least);
        for (Index i = 0; i < length(rows_); ++i) scale_row(i, 1 / extent(row(i)).largest);
    }

  private:
    static constexpr double kEvenEnough = 1.0 / 1024;
    static constexpr int kScalingPasses = 6;

    struct Row {
        Line links;
        Index priced = 0;
        double scale = 1;
    };

    struct Extent {
        double smallest = 1;
        double largest = 1;
        [[nodiscard]] double middle() const { return std::sqrt(smallest) * std::sqrt(largest); }
    };

    static Extent extent(const Line& line) {
        Extent found{std::numeric_limits<double>::infinity(), 0};
        for (const Link& link : line) {
            if (link.value == 0) continue;
            found.smallest = std::min(found.smallest, std::abs(link.value));
            found.largest = std::max(found.largest, std::abs(link.value));
        }
        return found.largest == 0 ? Extent{} : found;
    }

    void scale_row(Index i, double factor) {
        factor = power_of_two_below(factor);
        if (factor == 1) return;
        rows_[i].scale *= factor;
        for (Link& link : rows_[i].links)
            columns_[link.index][link.twin].value = link.value *= factor;
    }

    void scale_column(Index j, double factor) {
        factor = power_of_two_below(factor);
        column_scales_[j] *= factor;
        for (Link& link : columns_[j])
            rows_[link.index].links[link.twin].value = link.value *= factor;
    }

    void swap_in_row(Row& row, Index one, Index other) {
        std::swap(row.links[one], row.links[other]);
        for (const Index place : {one, other})
            columns_[row.links[place].index][row.links[place].twin].twin = place;
    }

    void unlink(Line& column, Index place) {
        const Link moved = column[place] = column.back();
        rows_[moved.index].links[moved.twin].twin = place;
        column.pop_back();
    }

    std::vector<Row> rows_;
    std::vector<Line> columns_;
    std::vector<double> column_scales_;
};

}  // namespace bimodal::detail
