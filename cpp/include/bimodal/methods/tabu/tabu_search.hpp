// Tabu search: the best change or swap is made, even for the worse, and may not be undone for a
// while.
//
// A maximum is capped below the best so far, and the conflicts are then removed. A sum is weighed
// against the conflicts, by a weight that swings the search in and out of what is feasible.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/tabu/priced_assignment.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class TabuSearch {
  public:
    TabuSearch(const PairwiseModel& model, Random& random, Watchdog& watchdog)
        : model_(model),
          random_(random),
          watchdog_(watchdog),
          state_(model, watchdog),
          open_(model.variables.size()),
          is_open_(model.cells.size()),
          tabu_until_(model.cells.size()),
          corrections_(open_.size()) {
        for (Index x = 0; x < count(); ++x) {
            const PairwiseModel::Variable& own = model.variables[x];
            for (Index value = 0; value < own.size; ++value) {
                is_open_[own.first_cell + value] =
                    static_cast<char>(model.cells[own.first_cell + value].is_allowed);
                if (may_take(x, own.least + value)) {
                    open_[x].push_back(value);
                } else {
                    // The cost limit may have ruled out a value of the solution that it starts
                    // from.
                    state_.forbid(x, value, kWeightOfTheCap);
                }
            }
        }
    }

    /// From the values of the store's variables, or if there are none greedily. Returns false if
    /// that leaves some variable without a value.
    bool start(std::span<const Value> solution) {
        holders_.clear();
        for (Index x = 0; x < count(); ++x) {
            const PairwiseModel::Variable& own = model_.variables[x];
            const Index value = solution.empty()
                                    ? greedy_value(x)
                                    : static_cast<Index>(solution[own.var] - own.least);
            if (value == kNone) return false;
            place(x, value);
        }
        return true;
    }

    /// Returns whether it has found values that cost less than the limit.
    bool run(Value cost_limit, std::int64_t work) {
        set_limit(cost_limit);
        bool found = false;
        for (const std::int64_t end = watchdog_.spent() + work;
             watchdog_.spent() < end && !is_stuck_; step()) {
            if (!state_.is_feasible() || cost() >= limit_) continue;
            found = true;
            best_.clear();
            for (Index x = 0; x < count(); ++x) best_.push_back(actual(x));
            if (!model_.has_sum && !model_.has_maximum) break;
            set_limit(cost());
        }
        return found;
    }

    [[nodiscard]] std::span<const Value> best() const { return best_; }
    [[nodiscard]] Value limit() const { return limit_; }

    /// Whether the cap leaves some variable no value.
    [[nodiscard]] bool is_stuck() const { return is_stuck_; }

  private:
    using Price = PricedAssignment::Price;
    static constexpr Value kWeightOfTheCap = 1 << 16;
    static constexpr std::int64_t kMostMovesAStep = 20'000;
    static constexpr double kTolerance = 1e-9;
    static constexpr double kSwing = 1.02;

    /// x takes a value, and in a swap y takes that of x.
    struct Move {
        Index x = kNone;
        Value value = 0;
        Index y = kNone;
    };

    [[nodiscard]] Index count() const { return length(open_); }
    [[nodiscard]] Value actual(Index x) const {
        return model_.variables[x].least + state_.value(x);
    }
    [[nodiscard]] Index index_of(Index x, Value value) const {
        return static_cast<Index>(value - model_.variables[x].least);
    }
    [[nodiscard]] Index cell(Index x, Value value) const {
        return model_.variables[x].first_cell + index_of(x, value);
    }

    [[nodiscard]] bool may_take(Index x, Value value) const {
        const PairwiseModel::Variable& own = model_.variables[x];
        return value >= own.least && value < own.least + own.size && is_open_[cell(x, value)] != 0;
    }

    [[nodiscard]] Value cost() const {
        Value most = state_.cost();
        for (Index x = 0; x < count() && model_.has_maximum; ++x)
            most = std::max(most, model_.cells[cell(x, actual(x))].level);
        return most;
    }

    /// Of the distinct variables, the one that has the value; or kNone.
    Index& holder(Value value) {
        if (holders_.empty()) {
            Range all{kMaxValue, -kMaxValue};
            for (const PairwiseModel::Variable& own : model_.variables) {
                if (own.is_distinct) all = hull_of(all, {own.least, own.least + own.size});
            }
            least_held_ = all.low;
            holders_.assign(all.size(), kNone);
        }
        return holders_[value - least_held_];
    }

    void place(Index x, Index value) {
        const bool is_distinct = model_.variables[x].is_distinct;
        if (is_distinct && state_.value(x) != kNone && holder(actual(x)) == x)
            holder(actual(x)) = kNone;
        state_.assign(x, value);
        if (is_distinct) holder(actual(x)) = x;
    }

    Index greedy_value(Index x) {
        Index chosen = kNone;
        std::pair<double, Value> least;
        watchdog_.spend(std::int64_t{4} * length(open_[x]));
        for (const Index value : open_[x]) {
            const PairwiseModel::Variable& own = model_.variables[x];
            if (own.is_distinct && holder(own.least + value) != kNone) continue;
            const Price price = state_.price_of_first_value(x, value);
            const std::pair rank(price.breach, model_.has_maximum
                                                   ? model_.cells[own.first_cell + value].level
                                                   : price.cost);
            if (chosen != kNone && rank >= least) continue;
            chosen = value;
            least = rank;
        }
        return chosen;
    }

    void set_limit(Value limit) {
        if (limit >= limit_) return;
        limit_ = limit;
        limit_set_at_ = steps_;
        breach_ = least_breach_ = 0;
        for (Index x = 0; x < count() && model_.has_maximum; ++x) {
            watchdog_.spend(length(open_[x]));
            std::erase_if(open_[x], [&](Index value) {
                const Index own = model_.variables[x].first_cell + value;
                if (model_.cells[own].level < limit) return false;
                state_.forbid(x, value, kWeightOfTheCap);
                is_open_[own] = 0;
                return true;
            });
            is_stuck_ = is_stuck_ || open_[x].empty() || model_.constant >= limit;
        }
    }

    void step() {
        ++steps_;
        const bool is_feasible = state_.is_feasible();
        if (model_.has_sum)
            weight_ = std::clamp(is_feasible ? weight_ / kSwing : weight_ * kSwing, 1e-3, 1e15);
        movers_.clear();
        for (Index x = 0; x < count() && !is_feasible; ++x) {
            if (state_.is_in_conflict(x)) movers_.push_back(x);
        }
        const bool moves_all = movers_.empty() || (model_.has_sum && random_.chance(0.5));
        if (moves_all) {
            movers_.resize(count());
            std::iota(movers_.begin(), movers_.end(), 0);
        }
        chosen_ = {};
        least_harm_ = HUGE_VAL;
        moves_ = 0;
        const Index first = random_.below(length(movers_));
        for (Index k = 0; k < length(movers_) && moves_ < kMostMovesAStep; ++k)
            try_moves_of(movers_[(first + k) % length(movers_)], moves_all);
        watchdog_.spend(count() + 2 * moves_);
        if (!model_.has_sum && least_harm_ > -kTolerance) state_.weigh_broken_rows();
        if (chosen_.x != kNone) make(chosen_);
    }

    /// With `once`, the other end of a swap gets its turn too, so each pair is tried from one end.
    void try_moves_of(Index x, bool once) {
        const PairwiseModel::Variable& own = model_.variables[x];
        const bool swaps = own.is_distinct || !model_.rows.empty();
        if (!swaps && !model_.has_sum) return try_changes_of(x);
        if (swaps) note_corrections(x, once);
        moves_ += length(open_[x]);
        for (const Index value : open_[x]) {
            if (value == state_.value(x)) continue;
            const Index y = own.is_distinct ? holder(own.least + value) : kNone;
            if (y != kNone) {
                if (!once || y > x) try_swap(x, y);
                continue;
            }
            Price price = state_.price_by_tables(x, value);
            if (swaps) price.breach += state_.breach_of_rows(x, value, kNone, 0);
            consider({x, own.least + value}, price, tabu_until_[own.first_cell + value] > steps_);
        }
        if (!swaps) return;
        for (Index y = once ? x + 1 : 0; y < count() && !own.is_distinct; ++y) {
            if (!model_.variables[y].is_distinct && actual(y) != actual(x) &&
                may_take(x, actual(y)))
                try_swap(x, y);
        }
        for (const PairwiseModel::Edge& edge : own.edges) corrections_[edge.other] = {};
    }

    /// Where only conflicts count. Most values are worse than the best move so far.
    void try_changes_of(Index x) {
        const PairwiseModel::Variable& own = model_.variables[x];
        const Value* const conflicts = state_.conflicts_of(x);
        const Index now = state_.value(x);
        const Value most = conflicts[now] + static_cast<Value>(std::min(least_harm_, 1e15));
        moves_ += 2 + length(open_[x]) / 4;
        for (const Index value : open_[x]) {
            if (conflicts[value] > most || value == now) continue;
            consider({x, own.least + value}, state_.price_by_tables(x, value),
                     tabu_until_[own.first_cell + value] > steps_);
        }
    }

    void note_corrections(Index x, bool once) {
        for (const PairwiseModel::Edge& edge : model_.variables[x].edges) {
            const Index y = edge.other;
            if ((!once || y > x) && may_take(x, actual(y)) && may_take(y, actual(x)))
                state_.correct(corrections_[y], x, edge, index_of(x, actual(y)),
                               index_of(y, actual(x)));
        }
        moves_ += length(model_.variables[x].edges);
    }

    void try_swap(Index x, Index y) {
        const Value a = actual(x);
        const Value b = actual(y);
        ++moves_;
        if (!may_take(y, a)) return;
        const Price first = state_.price_by_tables(x, index_of(x, b));
        const Price second = state_.price_by_tables(y, index_of(y, a));
        const Price price{first.cost + second.cost + corrections_[y].cost,
                          first.breach + second.breach + corrections_[y].breach +
                              state_.breach_of_rows(x, index_of(x, b), y, index_of(y, a))};
        const bool x_returns = tabu_until_[cell(x, b)] > steps_;
        const bool y_returns = tabu_until_[cell(y, a)] > steps_;
        consider({x, b, y}, price,
                 model_.variables[x].is_distinct ? x_returns && y_returns : x_returns || y_returns);
    }

    /// A move that is tabu is allowed if it beats all that has been seen.
    void consider(const Move& move, Price price, bool is_tabu) {
        const double harm = static_cast<double>(price.cost) + weight_ * price.breach;
        if (harm > least_harm_) return;
        const bool aspires =
            model_.has_sum
                ? state_.is_feasible() && price.breach == 0 && state_.cost() + price.cost < limit_
                : model_.rows.empty() && breach_ + price.breach < least_breach_;
        if (is_tabu && !aspires) return;
        ties_ = harm < least_harm_ ? 1 : ties_ + 1;
        least_harm_ = harm;
        if (ties_ > 1 && random_.below(ties_) != 0) return;
        chosen_ = move;
        chosen_breach_ = price.breach;
    }

    /// For each variable in conflict. A short tenure polishes, and a long one breaks up a deep
    /// valley; which is wanted is not known, so they take turns.
    [[nodiscard]] Index tenure_in_fifths() const {
        constexpr std::int64_t kStepsOfAPhase = 25'000;
        return model_.rows.empty() && (steps_ - limit_set_at_) / kStepsOfAPhase % 2 == 0 ? 10 : 3;
    }

    void make(const Move& move) {
        const Value old = actual(move.x);
        const Index spread = model_.has_sum ? 5 + count() / 4 : 10;
        const Index floor = model_.has_sum ? 2 : 1 + tenure_in_fifths() * length(movers_) / 5;
        const auto put = [&](Index x, Value value) {
            tabu_until_[cell(x, actual(x))] = steps_ + floor + random_.below(spread);
            place(x, index_of(x, value));
        };
        put(move.x, move.value);
        if (move.y != kNone) put(move.y, old);
        breach_ += chosen_breach_;
        least_breach_ = std::min(least_breach_, breach_);
    }

    const PairwiseModel& model_;
    Random& random_;
    Watchdog& watchdog_;
    PricedAssignment state_;
    std::vector<std::vector<Index>> open_;  // by variable: the values that it may take
    std::vector<char> is_open_;             // this and the next by cell
    std::vector<std::int64_t> tabu_until_;
    std::vector<Index> holders_;
    Value least_held_ = 0;
    std::vector<Value> best_;
    Value limit_ = kMaxValue + 1;
    double weight_ = 1;
    double breach_ = 0;  // beside what it was when the limit was set
    double least_breach_ = 0;
    std::int64_t steps_ = 0;
    std::int64_t limit_set_at_ = 0;
    bool is_stuck_ = false;

    // Of one step.
    std::vector<Index> movers_;
    std::vector<Price> corrections_;  // by the other end of a swap
    Move chosen_;
    double chosen_breach_ = 0;
    double least_harm_ = 0;
    Index ties_ = 0;
    std::int64_t moves_ = 0;
};

}  // namespace bimodal::detail
