// Lifts a literal into the rows that it leaves slack: if it brings the most that a row can reach
// below the row's side, it may take up the difference. That is coefficient strengthening by
// probing. Where a Boolean switches a part of the model on, it scales that part's rows by the
// Boolean.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/implication_cuts.hpp"

namespace bimodal::detail {

/// Each side of a row gets the literal with which the point breaks it most.
class RowLifting {
  public:
    RowLifting(std::span<const Relaxation::Row* const> rows, Point point, Watchdog& watchdog)
        : point_(point), watchdog_(watchdog), uses_(point.values.size()) {
        for (const Relaxation::Row* row : rows) {
            watchdog.spend(8 + std::int64_t{4} * length(row->entries));
            if (row->sides.high != kMaxValue) add_side(*row, 1, row->sides.high);
            if (row->sides.low != -kMaxValue) add_side(*row, -1, -row->sides.low);
        }
    }

    void offer(ImplicationCuts::Literal literal,
               std::span<const ImplicationCuts::Consequence> consequences) {
        const Value value = point_.bounds[literal / 2].low + literal % 2;
        narrow(literal / 2, {value, value});
        for (const auto& [column, bounds] : consequences) narrow(column, bounds);
        const double weight = ImplicationCuts::weight_of(point_, literal);
        for (const Index k : touched_) {
            Side& side = sides_[k];
            const Wide spare = side.most - (side.reach - std::exchange(side.loss, 0));
            if (spare <= 0 || spare > Relaxation::kLargestEntry / 2) continue;
            const double excess = weight * static_cast<double>(spare) - side.slack;
            if (excess <= side.excess) continue;
            side.excess = excess;
            side.literal = literal;
            side.spare = static_cast<Value>(spare);
        }
        touched_.clear();
    }

    void add_cuts_to(std::vector<Cut>& cuts) const {
        for (const Side& side : sides_) {
            if (side.literal == kNone) continue;
            const Index column = side.literal / 2;
            if (Wide{side.spare} * (1 + reach(point_.bounds[column])) > Relaxation::kLargestEntry)
                continue;
            Cut cut{{}, side.most};
            ImplicationCuts::add_literal(point_, side.literal, side.spare, cut);
            for (const auto [own, coefficient] : side.row->entries) {
                if (own == column) cut.entries[0].coefficient += side.sign * coefficient;
                if (own != column) cut.entries.push_back({own, side.sign * coefficient});
            }
            if (cut.entries[0].coefficient == 0) cut.entries.erase(cut.entries.begin());
            cuts.push_back(std::move(cut));
        }
    }

  private:
    static constexpr double kLeastExcess = 0.01;

    /// `sign` times the row is at most `most`.
    struct Side {
        const Relaxation::Row* row;
        Value sign;
        Value most;
        double slack;    // at the point
        Wide reach = 0;  // the most that the root's bounds allow
        Wide loss = 0;   // of that, under the literal that is on offer

        // Of the best literal.
        ImplicationCuts::Literal literal = kNone;
        Value spare = 0;
        double excess = kLeastExcess;
    };

    struct Use {
        Index side;
        Value coefficient;
    };

    void add_side(const Relaxation::Row& row, Value sign, Value most) {
        const double activity = static_cast<double>(sign) * point_.activity(row.entries);
        Side& side =
            sides_.emplace_back(Side{&row, sign, most, static_cast<double>(most) - activity});
        for (const auto [column, own] : row.entries) {
            const Range bounds = point_.bounds[column];
            side.reach += Wide{sign * own} * (sign * own > 0 ? bounds.high : bounds.low);
            if (bounds.low < bounds.high) uses_[column].push_back({length(sides_) - 1, sign * own});
        }
    }

    void narrow(Index column, Range bounds) {
        const Range root = point_.bounds[column];
        const Wide fall = std::max<Wide>(0, Wide{root.high} - bounds.high);
        const Wide rise = std::max<Wide>(0, Wide{bounds.low} - root.low);
        watchdog_.spend(2 + std::int64_t{2} * length(uses_[column]));
        for (const auto [k, coefficient] : uses_[column]) {
            const Wide loss = coefficient > 0 ? coefficient * fall : -coefficient * rise;
            if (loss > 0 && sides_[k].loss == 0) touched_.push_back(k);
            sides_[k].loss += loss;
        }
    }

    Point point_;
    Watchdog& watchdog_;
    std::vector<Side> sides_;
    std::vector<std::vector<Use>> uses_;  // by column
    std::vector<Index> touched_;
};

}  // namespace bimodal::detail
