// Values for a pairwise model, with the price of every move kept at hand.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/tabu/pairwise_model.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class PricedAssignment {
  public:
    /// What a move adds.
    struct Price {
        Value cost = 0;
        double breach = 0;
    };

    /// At first no variable has a value.
    PricedAssignment(const PairwiseModel& model, Watchdog& watchdog)
        : model_(model),
          watchdog_(watchdog),
          values_(model.variables.size(), kNone),
          conflicts_(model.cells.size()),
          sums_(model.rows.size()),
          shifts_(sums_.size()),
          cost_(model.constant) {
        for (const PairwiseModel::Cell& cell : model.cells) {
            costs_.push_back(cell.cost);
            entries_.insert(entries_.end(), cell.entries.begin(), cell.entries.end());
            first_entries_.push_back(length(entries_));
        }
        for (const PairwiseModel::Row& row : model.rows) {
            constexpr double kGathering = 0.3;  // from a half on, room would be worth an excess
            const bool is_a_capacity = !model.has_sum && row.allowed.low <= 0 && row.unit > 1 &&
                                       static_cast<double>(row.allowed.high) < 64 * row.unit;
            weights_.push_back(1 / row.unit);
            gathering_.push_back(is_a_capacity
                                     ? kGathering / (row.unit * static_cast<double>(std::max<Value>(
                                                                    1, row.allowed.high)))
                                     : 0);
        }
        for (Index row = 0; row < length(sums_); ++row) broken_rows_ += excess(row) > 0 ? 1 : 0;
    }

    [[nodiscard]] Index value(Index x) const { return values_[x]; }
    [[nodiscard]] Value cost() const { return cost_; }
    [[nodiscard]] bool is_feasible() const { return conflict_count_ == 0 && broken_rows_ == 0; }

    /// Whether it has a part in something that is broken.
    [[nodiscard]] bool is_in_conflict(Index x) const {
        const Index own = cell(x, values_[x]);
        return conflicts_[own] > 0 ||
               (broken_rows_ > 0 &&
                std::ranges::any_of(model_.cells[own].entries,
                                    [&](const auto& entry) { return excess(entry.row) > 0; }));
    }

    /// From now on the value is a conflict by itself, of this weight.
    void forbid(Index x, Index value, Value weight) {
        conflicts_[cell(x, value)] += weight;
        if (values_[x] == value) conflict_count_ += weight;
    }

    /// A row that is broken weighs more, and the others slowly less. An excess that could be passed
    /// round for ever at no price is thus driven to the rows that have not had it yet.
    void weigh_broken_rows() {
        constexpr double kRise = 2;
        constexpr double kKept = 0.9995;
        for (Index row = 0; row < length(sums_); ++row) {
            const double least = 1 / model_.rows[row].unit;
            weights_[row] = excess(row) > 0 ? weights_[row] + kRise * least
                                            : std::max(least, kKept * weights_[row]);
        }
        watchdog_.spend(length(sums_));
    }

    /// By value, given the other variables' values.
    [[nodiscard]] const Value* conflicts_of(Index x) const { return &conflicts_[cell(x, 0)]; }

    /// Of one variable's change, by the tables alone.
    [[nodiscard]] Price price_by_tables(Index x, Index value) const {
        const Index from = cell(x, values_[x]);
        const Index to = cell(x, value);
        return {costs_[to] - costs_[from], static_cast<double>(conflicts_[to] - conflicts_[from])};
    }

    [[nodiscard]] Price price_of_first_value(Index x, Index value) const {
        const Index to = cell(x, value);
        Price price{costs_[to], static_cast<double>(conflicts_[to])};
        for (const auto [row, amount] : entries_of(to)) price.breach += breach_by(row, amount);
        return price;
    }

    /// What the rows add if x takes a value, and y another unless it is kNone.
    double breach_of_rows(Index x, Index x_value, Index y, Index y_value) {
        if (sums_.empty()) return 0;
        const auto from_x = entries_of(cell(x, values_[x]));
        const auto to_x = entries_of(cell(x, x_value));
        const auto from_y = y == kNone ? Entries() : entries_of(cell(y, values_[y]));
        const auto to_y = y == kNone ? Entries() : entries_of(cell(y, y_value));
        const std::array lists{from_x, from_y, to_x, to_y};
        watchdog_.spend(2 + 2 * length(to_x) + 2 * length(to_y));
        // Two items change bins.
        if (std::ranges::all_of(lists, [](Entries own) { return own.size() == 1; }) &&
            from_x[0].row == to_y[0].row && from_y[0].row == to_x[0].row &&
            from_x[0].row != to_x[0].row)
            return breach_by(to_x[0].row, to_x[0].amount - from_y[0].amount) +
                   breach_by(to_y[0].row, to_y[0].amount - from_x[0].amount);
        for (Index k = 0; k < length(lists); ++k) {
            for (const auto [row, amount] : lists[k]) shifts_[row] += k < 2 ? -amount : amount;
        }
        double breach = 0;
        for (const Entries own : lists) {
            for (const auto [row, amount] : own) {
                if (shifts_[row] != 0) breach += breach_by(row, std::exchange(shifts_[row], 0));
            }
        }
        return breach;
    }

    /// What an edge adds when both its ends move, beyond what the two single changes say.
    void correct(Price& price, Index x, const PairwiseModel::Edge& edge, Index x_value,
                 Index y_value) const {
        const Index a = values_[x];
        const Index b = values_[edge.other];
        const Value more = model_.entry_of(edge, x_value, y_value) -
                           model_.entry_of(edge, x_value, b) - model_.entry_of(edge, a, y_value) +
                           model_.entry_of(edge, a, b);
        price.cost += edge.is_cost ? more : 0;
        price.breach += edge.is_cost ? 0 : static_cast<double>(more);
    }

    void assign(Index x, Index value) {
        if (values_[x] != kNone) count(x, -1);
        values_[x] = value;
        count(x, 1);
    }

  private:
    using Entries = std::span<const PairwiseModel::Entry>;

    [[nodiscard]] Index cell(Index x, Index value) const {
        return model_.variables[x].first_cell + value;
    }

    [[nodiscard]] Entries entries_of(Index own) const {
        return {entries_.data() + first_entries_[own], entries_.data() + first_entries_[own + 1]};
    }

    [[nodiscard]] Value excess(Index row, Value shift = 0) const {
        const Range allowed = model_.rows[row].allowed;
        const Value sum = sums_[row] + shift;
        return std::max({Value{0}, sum - allowed.high, allowed.low - sum});
    }

    /// Room that is gathered in a few rows can take a large amount, where the same room spread
    /// thinly can take none.
    [[nodiscard]] double reward_for_room(Index row, Value shift) const {
        const auto room = static_cast<double>(
            std::max<Value>(0, model_.rows[row].allowed.high - sums_[row] - shift));
        return gathering_[row] * room * room;
    }

    /// How much further a shift of its sum would break the row.
    [[nodiscard]] double breach_by(Index row, Value shift) const {
        return static_cast<double>(excess(row, shift) - excess(row)) * weights_[row] +
               (reward_for_room(row, 0) - reward_for_room(row, shift));
    }

    void shift_rows(Index own, Value sign) {
        for (const auto [row, amount] : entries_of(own)) {
            broken_rows_ += (excess(row, sign * amount) > 0 ? 1 : 0) - (excess(row) > 0 ? 1 : 0);
            sums_[row] += sign * amount;
        }
        watchdog_.spend(1 + 2 * length(entries_of(own)));
    }

    /// Brings the variable's value into all counts, or with a sign of -1 out of them.
    void count(Index x, Value sign) {
        const Index value = values_[x];
        cost_ += sign * costs_[cell(x, value)];
        conflict_count_ += sign * conflicts_[cell(x, value)];
        shift_rows(cell(x, value), sign);
        watchdog_.spend(length(model_.variables[x].edges));
        for (const PairwiseModel::Edge& edge : model_.variables[x].edges) {
            const PairwiseModel::Variable& other = model_.variables[edge.other];
            Value* const prices = &(edge.is_cost ? costs_ : conflicts_)[other.first_cell];
            const Value weight = sign * edge.weight;
            if (edge.table != kNone) {
                const Value* const entries =
                    &model_.tables[edge.table][std::size_t{1} * value * other.size];
                for (Index b = 0, size = other.size; b < size; ++b)
                    prices[b] += weight * entries[b];
                watchdog_.spend(other.size / 4);
            } else if (const Index b = value + edge.shift; b >= 0 && b < other.size) {
                prices[b] += weight;
            }
        }
    }

    const PairwiseModel& model_;
    Watchdog& watchdog_;
    std::vector<Index> values_;
    std::vector<Value> costs_;  // this and the next by cell, given the other variables' values
    std::vector<Value> conflicts_;
    std::vector<PairwiseModel::Entry> entries_;  // of all cells, side by side for the cache
    std::vector<Index> first_entries_{0};
    std::vector<Value> sums_;    // this and the next three by row
    std::vector<Value> shifts_;  // 0, but while a move is priced
    std::vector<double> weights_;
    std::vector<double> gathering_;
    Value cost_;
    Value conflict_count_ = 0;
    Index broken_rows_ = 0;
};

}  // namespace bimodal::detail
