// Rough multipliers for a linear program that is too large for the simplex: the primal-dual hybrid
// gradient method (PDHG), with Halpern's anchoring and restarts. A step is two passes over the
// entries, and nothing is factored.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/lp/simplex.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// Columns, rows and multipliers are as in DualSimplex. All come before the first step.
class FirstOrder {
  public:
    void add_column(double cost, double low, double high) { columns_.push_back({cost, low, high}); }

    void add_row(std::span<const DualSimplex::Entry> entries, double low, double high) {
        for (const auto [column, coefficient] : entries) {
            const Column& own = columns_[column];
            low -= coefficient * own.low;
            high -= coefficient * own.low;
            if (own.low < own.high) entries_.push_back({column, static_cast<float>(coefficient)});
        }
        rows_.push_back({low, high, length(entries_)});
    }

    void run(std::int64_t work, Watchdog& watchdog) {
        if (steps_ == 0) start(watchdog);
        for (const std::int64_t end = watchdog.spent() + work; watchdog.spent() < end;) {
            step();
            watchdog.spend(1 + (length(entries_) + 3 * length(columns_) + 6 * length(rows_)) / 3);
            if (steps_ % kStepsBetweenLooks == 0) restart_if_due();
        }
    }

    [[nodiscard]] double multiplier(Index row) const { return rows_[row].next * rows_[row].scale; }
    [[nodiscard]] double value(Index column) const {
        return columns_[column].low + columns_[column].next * columns_[column].scale;
    }
    [[nodiscard]] std::int64_t steps() const { return steps_; }

  private:
    static constexpr std::int64_t kStepsBetweenLooks = 20;
    /// Measured: with the usual weight the multipliers take long to grow to their size.
    static constexpr double kHeadStartOfMultipliers = 30;

    /// Once started, a column counts from its low end, and all is scaled.
    struct Column {
        double cost;
        double low;
        double high;
        double scale = 1;
        double value = 0;
        double next = 0;  // where a plain step leads
        double anchor = 0;
    };

    struct Row {
        double low;
        double high;
        Index end;  // of its entries
        double scale = 1;
        double value = 0;
        double next = 0;
        double anchor = 0;
    };

    struct Entry {
        Index column;
        float coefficient;
    };

    /// Divides each row and column by the root of its norm.
    template <class Accumulate>
    void equilibrate(Accumulate accumulate) {
        std::vector<double> of_rows(rows_.size());
        std::vector<double> of_columns(columns_.size());
        for (Index row = 0, k = 0; row < length(rows_); ++row) {
            for (; k < rows_[row].end; ++k) {
                const auto [column, coefficient] = entries_[k];
                const double size =
                    std::abs(coefficient) * rows_[row].scale * columns_[column].scale;
                of_rows[row] = accumulate(of_rows[row], size);
                of_columns[column] = accumulate(of_columns[column], size);
            }
        }
        for (Index k = 0; k < length(rows_); ++k)
            rows_[k].scale /= of_rows[k] > 0 ? std::sqrt(of_rows[k]) : 1;
        for (Index k = 0; k < length(columns_); ++k)
            columns_[k].scale /= of_columns[k] > 0 ? std::sqrt(of_columns[k]) : 1;
    }

    /// Ruiz's scaling, and then Pock and Chambolle's, after which a step of 1 is safe.
    void start(Watchdog& watchdog) {
        watchdog.spend(std::int64_t{8} * length(entries_));
        for (Index round = 0; round < 2; ++round)
            equilibrate([](double a, double b) { return std::max(a, b); });
        equilibrate([](double a, double b) { return a + b; });
        double costs = 1e-12;
        double sides = 1;
        for (Column& column : columns_) {
            column.high = (column.high - column.low) / column.scale;
            costs += column.high > 0 ? std::pow(column.cost *= column.scale, 2) : 0;
        }
        Index k = 0;
        for (Row& row : rows_) {
            for (; k < row.end; ++k)
                entries_[k].coefficient *=
                    static_cast<float>(row.scale * columns_[entries_[k].column].scale);
            row.low *= row.scale;
            row.high *= row.scale;
            sides += std::pow(std::isinf(row.high) ? row.low : row.high, 2);
        }
        weight_ = kHeadStartOfMultipliers * std::sqrt(costs / sides);
        priced_.resize(columns_.size());
        reflected_.resize(columns_.size());
    }

    void step() {
        ++steps_;
        const double pull = 1 / static_cast<double>(1 + steps_ - restarted_at_);
        const double primal_step = 0.99 / weight_;
        const double dual_step = 0.99 * weight_;
        double primal_moves = 0;
        double dual_moves = 0;
        for (Index k = 0; k < length(columns_); ++k) {
            Column& own = columns_[k];
            const double reduced = own.cost - std::exchange(priced_[k], 0);
            own.next = std::min(std::max(own.value - primal_step * reduced, 0.0), own.high);
            primal_moves += (own.next - own.value) * (own.next - own.value);
            reflected_[k] = 2 * own.next - own.value;
            own.value = reflected_[k] + pull * (own.anchor - reflected_[k]);
        }
        Index first = 0;
        for (Row& row : rows_) {
            const auto entries =
                std::span(entries_).first(row.end).subspan(std::exchange(first, row.end));
            double sum = -row.value / dual_step;
            for (const auto [column, coefficient] : entries)
                sum += coefficient * reflected_[column];
            row.next = dual_step * (std::min(std::max(sum, row.low), row.high) - sum);
            dual_moves += (row.next - row.value) * (row.next - row.value);
            const double reflected = 2 * row.next - row.value;
            row.value = reflected + pull * (row.anchor - reflected);
            if (row.value == 0) continue;
            for (const auto [column, coefficient] : entries)
                priced_[column] += coefficient * row.value;
        }
        residual_ = std::sqrt(weight_ * primal_moves + dual_moves / weight_);
        if (steps_ == restarted_at_ + 1) first_residual_ = residual_;
    }

    /// Returns the square of how far the anchors have moved.
    template <class Items>
    static double move_anchors(Items& items) {
        double moves = 0;
        for (auto& own : items) {
            moves += std::pow(own.next - own.anchor, 2);
            own.value = own.anchor = own.next;
        }
        return moves;
    }

    void restart_if_due() {
        const bool has_turned = std::exchange(last_residual_, residual_) < residual_;
        if (residual_ > (has_turned ? 0.8 : 0.2) * first_residual_ &&
            3 * (steps_ - restarted_at_) < steps_)
            return;
        const double primal_moves = move_anchors(columns_);
        const double dual_moves = move_anchors(rows_);
        if (std::min(primal_moves, dual_moves) > 1e-18)
            weight_ = std::sqrt(weight_ * std::sqrt(dual_moves / primal_moves));
        restarted_at_ = steps_;
        last_residual_ = HUGE_VAL;
        std::ranges::fill(priced_, 0);
        for (Index row = 0, k = 0; row < length(rows_); ++row) {
            for (; k < rows_[row].end; ++k)
                priced_[entries_[k].column] += entries_[k].coefficient * rows_[row].value;
        }
    }

    std::vector<Column> columns_;
    std::vector<Row> rows_;
    std::vector<Entry> entries_;
    std::vector<double> priced_;  // this and the next by column: its entries times the multipliers
    std::vector<double> reflected_;
    double weight_ = 1;  // of the dual step over the primal one
    double residual_ = 0;
    double first_residual_ = 0;  // since the last restart
    double last_residual_ = HUGE_VAL;
    std::int64_t steps_ = 0;
    std::int64_t restarted_at_ = 0;
};

}  // namespace bimodal::detail
