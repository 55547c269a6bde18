// Gathers columns that share no cell into a family. Each column of it is a label, and each variable
// takes the label of the column that its value is in.
#pragma once

#include <cstdint>
#include <optional>
#include <queue>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/columns.hpp"

namespace bimodal::detail {

struct ColumnFamily {
    std::vector<std::pair<Index, Value>> columns;  // with their labels
    std::vector<VarId> variables;
    std::int64_t covered = 0;  // cells of those variables that are in a column
    std::int64_t cells = 0;
};

class FamilyGrower {
  public:
    FamilyGrower(const Columns& columns, Index variable_count, Watchdog& watchdog)
        : columns_(columns),
          watchdog_(watchdog),
          states_(columns.count()),
          members_(variable_count) {
        for (Index k = 0; k < columns.count(); ++k)
            effort_left_ += kEffortForACell * std::ssize(columns.cells_of(k));
    }

    /// It gives up once it has spent a multiple of the model's size.
    [[nodiscard]] bool is_spent() const { return effort_left_ < 0; }

    /// No later family will have the column.
    void retire(Index column) { states_[column].is_retired = true; }
    [[nodiscard]] bool is_retired(Index column) const { return states_[column].is_retired; }

    /// The column that has most variables in common with the family is tried next. With `by_shift`
    /// a label is a variable's value plus a number of its own, as on a diagonal.
    ColumnFamily grow(Index seed, bool by_shift) {
        ++round_;
        family_ = {};
        labels_.clear();
        add(seed, by_shift ? columns_.cell(columns_.cells_of(seed)[0]).value : 0);
        while (!queue_.empty()) {
            const Index column = -queue_.top().second;
            queue_.pop();
            State& state = state_of(column);
            if (state.is_settled) continue;
            if (!by_shift && 2 * state.shared < length(columns_.cells_of(column))) continue;
            state.is_settled = true;
            const std::optional<Value> label =
                by_shift ? shifted_label(column) : length(family_.columns);
            if (label) add(column, *label);
        }
        return std::move(family_);
    }

  private:
    static constexpr std::int64_t kEffortForACell = 64;

    struct State {
        Index round = 0;  // the next three are of this round
        Index shared = 0;
        bool is_settled = false;
        bool is_due = false;
        bool is_retired = false;
    };

    struct Member {
        Index round = 0;
        Value shift = 0;
    };

    State& state_of(Index column) {
        State& state = states_[column];
        if (state.round != round_) state = {round_, 0, state.is_retired, false, state.is_retired};
        return state;
    }

    void spend(std::int64_t effort) {
        effort_left_ -= effort;
        watchdog_.spend(4 * effort);
    }

    /// Empty unless its variables agree on one that is unused, and no newcomer has a value that
    /// would fall into a column which it is not in.
    std::optional<Value> shifted_label(Index column) {
        std::optional<Value> label;
        for (const Index k : columns_.cells_of(column)) {
            spend(1);
            const auto [x, value] = columns_.cell(k);
            if (members_[x].round != round_) continue;
            if (label.value_or(value + members_[x].shift) != value + members_[x].shift)
                return std::nullopt;
            label = value + members_[x].shift;
        }
        if (!label || labels_.contains(*label) || magnitude(*label) > Value{1} << 50)
            return std::nullopt;
        for (const Index k : columns_.cells_of(column)) {
            const auto [x, value] = columns_.cell(k);
            const auto [first, last] = columns_.cells_of_variable(x);
            for (Index other = first; other < last && members_[x].round != round_; ++other) {
                spend(1);
                if (labels_.contains(columns_.cell(other).value - value + *label))
                    return std::nullopt;
            }
        }
        return label;
    }

    void add(Index column, Value label) {
        family_.columns.emplace_back(column, label);
        labels_.insert(label);
        const auto cells = columns_.cells_of(column);
        family_.covered += length(cells);
        for (const Index k : cells) {
            spend(length(columns_.columns_of(k)));
            for (const Index rival : columns_.columns_of(k)) state_of(rival).is_settled = true;
        }
        due_.clear();
        for (const Index k : cells) {
            const auto [x, value] = columns_.cell(k);
            if (members_[x].round != round_) add_variable(x, label - value);
        }
        for (const Index other : due_) {
            states_[other].is_due = false;
            queue_.emplace(states_[other].shared, -other);
        }
    }

    void add_variable(VarId x, Value shift) {
        members_[x] = {round_, shift};
        family_.variables.push_back(x);
        const auto [first, last] = columns_.cells_of_variable(x);
        family_.cells += last - first;
        for (Index k = first; k < last; ++k) {
            spend(1 + length(columns_.columns_of(k)));
            for (const Index other : columns_.columns_of(k)) {
                State& state = state_of(other);
                ++state.shared;
                if (!state.is_settled && !std::exchange(state.is_due, true)) due_.push_back(other);
            }
        }
    }

    const Columns& columns_;
    Watchdog& watchdog_;
    std::vector<State> states_;    // by column
    std::vector<Member> members_;  // by variable
    std::int64_t effort_left_ = 10'000;

    // Of one round.
    Index round_ = 0;
    ColumnFamily family_;
    std::unordered_set<Value> labels_;
    std::priority_queue<std::pair<Index, Index>> queue_;  // shared variables, and minus the column
    std::vector<Index> due_;
};

}  // namespace bimodal::detail
