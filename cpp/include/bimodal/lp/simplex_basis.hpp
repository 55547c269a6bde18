// A linear program and a basis of it, kept in step as the program changes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/lp/basis_factor.hpp"
#include "bimodal/lp/scaled_matrix.hpp"
#include "bimodal/lp/simplex.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// The variables are the columns and then the slacks, each equal to the sum of its row. An infinite
/// side is replaced by one that the sum cannot reach. So every variable has two bounds, any basis
/// is dual feasible once each stands at the right one, and there is no need for a first phase.
///
/// The pivots see perturbed costs. The multipliers come from the final basis and the true costs.
class SimplexBasis {
  protected:
    using Entry = DualSimplex::Entry;

    static constexpr double kPrimalTolerance = 1e-9;
    static constexpr double kPerturbation = 1e-6;
    static constexpr double kRoundingError = 1e-14;  // of a sum, as a share of its terms

    /// As the caller gave it.
    struct Range {
        double low;
        double high;
        bool operator==(const Range&) const = default;
    };

    struct Variable {
        double low = 0;
        double high = 0;
        double value = 0;
        double true_cost = 0;
        double cost = 0;
        double reach = 0;          // no bound of the column has ever been further from 0
        Index position = kNone;    // in the basis
        Index live_place = kNone;  // in `live_`
        bool changed = false;
    };

    /// While a variable is basic, its value is kept here with its bounds, for the sake of the
    /// cache.
    struct Basic {
        Index variable;
        bool suspect = false;
        double weight = 1;  // the squared norm of its row of the inverse: the steepest edge
        double value = 0;
        double low = 0;
        double high = 0;
    };

    [[nodiscard]] Index column_count() const { return length(bounds_); }
    [[nodiscard]] Index row_count() const { return length(sides_); }
    [[nodiscard]] Index slack(Index row) const { return column_count() + row; }
    [[nodiscard]] double dual_tolerance() const { return perturbation_ * 1e-3; }

    [[nodiscard]] double value_of(const Variable& variable) const {
        return variable.position == kNone ? variable.value : basis_[variable.position].value;
    }

    // Changes to the problem.

    void insert_variable(Index place, const Variable& variable) {
        variables_.insert(variables_.begin() + place, variable);
        reduced_.push_back(0);
        direction_.push_back(0);
    }

    Index add_column(double cost, Range bounds) {
        const Index column = column_count();
        insert_variable(column, {.true_cost = cost});
        for (Basic& basic : basis_) ++basic.variable;
        matrix_.add_column();
        bounds_.push_back(bounds);
        note_change(column);
        return column;
    }

    Index add_row(std::span<const Entry> entries, Range sides) {
        const Index row = row_count();
        matrix_.add_row(entries, [&](Index column) { return direction_[column] != 0; });
        insert_variable(slack(row), {.position = row});
        basis_.push_back({slack(row)});
        sides_.push_back(sides);
        multipliers_.push_back(0);
        factored_ = false;
        work_ += 8 * std::ssize(entries);
        return row;
    }

    void remove_rows(const std::vector<bool>& doomed) {
        if (std::find(doomed.begin(), doomed.end(), true) == doomed.end()) return;
        for (Index row = 0; row < row_count(); ++row)
            if (doomed[row] && variables_[slack(row)].position == kNone) use_slack_basis();
        matrix_.remove_rows(doomed);
        Index kept = 0;
        for (Index row = 0; row < row_count(); ++row) {
            const Index position = variables_[slack(row)].position;
            if (position != kNone) basis_[position].variable = doomed[row] ? kNone : slack(kept);
            if (doomed[row]) continue;
            variables_[slack(kept)] = variables_[slack(row)];
            direction_[slack(kept)] = direction_[slack(row)];
            multipliers_[kept] = multipliers_[row];
            sides_[kept++] = sides_[row];
        }
        variables_.resize(slack(kept));
        reduced_.resize(slack(kept));
        direction_.resize(slack(kept));
        multipliers_.resize(kept);
        sides_.resize(kept);
        std::erase_if(basis_, [](const Basic& basic) { return basic.variable == kNone; });
        for (Index position = 0; position < kept; ++position)
            variables_[basis_[position].variable].position = position;
        boxed_rows_ =
            static_cast<Index>(std::count(doomed.begin(), doomed.begin() + boxed_rows_, false));
        factored_ = false;
    }

    void note_change(Index column) {
        if (!std::exchange(variables_[column].changed, true)) changed_.push_back(column);
    }

    void scale() {
        matrix_.scale_columns([&](Index column) {
            return std::max(std::abs(bounds_[column].low), std::abs(bounds_[column].high));
        });
        double exponents = 0;
        Index costs = 0;
        for (Index column = 0; column < column_count(); ++column) {
            const double cost = variables_[column].true_cost *= matrix_.column_scale(column);
            if (cost == 0) continue;
            exponents += std::ilogb(cost);
            ++costs;
        }
        cost_unit_ = std::ldexp(1.0, static_cast<int>(exponents / std::max(costs, 1)));
        for (Variable& variable : variables_) variable.true_cost /= cost_unit_;
        scaled_ = true;
    }

    /// A column that is fixed to 0 gets its turn when it comes back.
    void perturb(double size) {
        perturbation_ = size;
        for (const Index column : live_) perturb_cost(column);
        for (const Basic& basic : basis_)
            if (basic.variable < column_count()) perturb_cost(basic.variable);
        for (Index row = 0; row < row_count(); ++row) variables_[slack(row)].cost = 0;
    }

    /// Away from 0, so that the column prefers the same bound as before.
    void perturb_cost(Index column) {
        const double share = 1 + static_cast<double>(scramble(seed_ + column) >> 11) * 0x1p-53;
        const double cost = variables_[column].true_cost;
        variables_[column].cost = cost + perturbation_ * share * (cost + (cost < 0 ? -1 : 1));
    }

    /// Takes in the bounds that have changed since the last solve.
    void load_bounds() {
        for (const Index column : changed_) {
            Variable& variable = variables_[column];
            variable.changed = false;
            variable.low = bounds_[column].low / matrix_.column_scale(column);
            variable.high = bounds_[column].high / matrix_.column_scale(column);
            const double reach = std::max(std::abs(variable.low), std::abs(variable.high));
            if (reach > variable.reach) {
                variable.reach = reach;
                boxed_rows_ = 0;
            }
            set_live(column, reach > 0);
        }
        work_ += 16 * std::ssize(changed_);
    }

    void set_live(Index column, bool live) {
        Variable& variable = variables_[column];
        if (live == (variable.live_place != kNone)) return;
        if (live) {
            variable.live_place = length(live_);
            live_.push_back(column);
            if (variable.position == kNone) perturb_cost(column);
        } else {
            variables_[live_.back()].live_place = variable.live_place;
            live_[std::exchange(variable.live_place, kNone)] = live_.back();
            live_.pop_back();
        }
    }

    void box_slack(Index row) {
        double beyond = 1;
        for (const auto& link : matrix_.row(row))
            beyond += 2 * std::abs(link.value) * variables_[link.index].reach;
        const double low = sides_[row].low * matrix_.row_scale(row);
        const double high = sides_[row].high * matrix_.row_scale(row);
        variables_[slack(row)].low = std::clamp(low, -2 * beyond, beyond);
        variables_[slack(row)].high = std::clamp(high, -beyond, 2 * beyond);
        work_ += 2 * std::ssize(matrix_.row(row));
    }

    /// Brings the basis up to date with all changes.
    void prepare() {
        if (!scaled_) scale();
        load_bounds();
        if (!changed_.empty() || !factored_) polishing_ = false;
        if (boxed_rows_ < row_count()) factored_ = false;
        while (boxed_rows_ < row_count()) box_slack(boxed_rows_++);
        if (!factored_) resize_vectors();
        for (const Index column : changed_) {
            const Variable& variable = variables_[column];
            if (variable.position != kNone) {
                seat(column, value_of(variable));
                continue;
            }
            // The reduced cost of a fixed column is not kept up.
            if (direction_[column] == 0) reduced_[column] = reduced_cost(column);
            move_to(column, choose_side(column));
        }
        changed_.clear();
        if (factored_)
            apply_moves();
        else
            refresh();
    }

    void resize_vectors() {
        for (SparseVector* vector : {&inverse_row_, &entering_, &moves_})
            vector->resize(row_count());
        products_.resize(column_count());
        tableau_row_.resize(variables_.size());
        duals_.resize(row_count());
    }

    // The values and reduced costs of a basis.

    [[nodiscard]] double reduced_cost(Index column) const {
        double cost = variables_[column].cost;
        for (const auto& link : matrix_.column(column))
            cost -= link.value * (reduced_[slack(link.index)] - variables_[slack(link.index)].cost);
        return cost;
    }

    void set_direction(Index k, std::int8_t direction) {
        if (k < column_count() && (direction == 0) != (direction_[k] == 0)) {
            matrix_.set_priced(k, direction != 0);
            work_ += 8 * length(matrix_.column(k));
        }
        direction_[k] = direction;
    }

    /// Gives a variable outside the basis the bound that its reduced cost asks for.
    double choose_side(Index k) {
        const Variable& variable = variables_[k];
        if (variable.low == variable.high)
            set_direction(k, 0);
        else if (direction_[k] == 0 || direction_[k] * reduced_[k] < -2 * dual_tolerance())
            set_direction(k, reduced_[k] < 0 ? -1 : 1);
        return direction_[k] < 0 ? variable.high : variable.low;
    }

    void add_column_to(SparseVector& vector, Index k, double factor) {
        if (k >= column_count()) return vector.add(k - column_count(), -factor);
        vector.add(matrix_.column(k), factor);
        work_ += 4 + length(matrix_.column(k));
    }

    /// The basic variables follow in `apply_moves`.
    void move_to(Index k, double value) {
        const double change = value - std::exchange(variables_[k].value, value);
        if (change == 0) return;
        add_column_to(moves_, k, change);
        account(k, change);
    }

    void account(Index k, double change) {
        perturbed_objective_ += reduced_[k] * change;
        drift_ += kRoundingError * std::abs(change);
    }

    void apply_moves() {
        factor_.solve(moves_);
        moves_.drain([&](Index position, double change) { lower_basic(position, change); });
    }

    void lower_basic(Index position, double change) {
        Basic& basic = basis_[position];
        basic.value -= change;
        if (std::max(basic.low - basic.value, basic.value - basic.high) > primal_tolerance_)
            suspect(position);
        work_ += 3;
    }

    void suspect(Index position) {
        if (!std::exchange(basis_[position].suspect, true)) suspects_.push_back(position);
    }

    void seat(Index k, double value) {
        const Variable& variable = variables_[k];
        Basic& basic = basis_[variable.position];
        basic = {k, basic.suspect, basic.weight, value, variable.low, variable.high};
        suspect(variable.position);
    }

    /// It has a variable for each row.
    void set_basis(std::span<const DualSimplex::Basic> basis) {
        for (const Basic& basic : basis_) {
            variables_[basic.variable].position = kNone;
            variables_[basic.variable].value = 0;
        }
        for (Index position = 0; position < row_count(); ++position) {
            const auto [k, weight] = basis[position];
            basis_[position] = {.variable = k, .weight = weight};
            variables_[k].position = position;
            set_direction(k, 0);
        }
        work_ += 4 * row_count();
        factored_ = false;
    }

    void use_slack_basis() {
        std::vector<DualSimplex::Basic> slacks(row_count());
        for (Index row = 0; row < row_count(); ++row) slacks[row].variable = slack(row);
        set_basis(slacks);
    }

    bool factor() {
        elimination_.start(row_count());
        for (Index row = 0; row < row_count(); ++row) {
            const Index position = variables_[slack(row)].position;
            if (position != kNone) elimination_.add_unit({row, position, -1});
        }
        for (Index position = 0; position < row_count(); ++position) {
            const Index k = basis_[position].variable;
            if (k < column_count()) elimination_.add_column(position, matrix_.column(k));
        }
        return factor_.factor(elimination_);
    }

    /// Takes another path from the start, as the same one would end in the same trouble.
    void start_over() {
        ++troubles_;
        seed_ = scramble(seed_ + 1);
        use_slack_basis();
        perturb(kPerturbation);
        factor();
    }

    /// Computes all anew, which clears the rounding errors.
    void refresh() {
        if (!factor()) start_over();
        factored_ = true;
        if (!polishing_ && perturbation_ < kPerturbation) perturb(kPerturbation);
        compute_reduced_costs();
        compute_values();
    }

    template <class Cost>
    void compute_duals(Cost cost) {
        for (Index position = 0; position < row_count(); ++position) {
            const double value = cost(basis_[position].variable);
            if (value != 0) moves_.add(position, value);
        }
        factor_.solve_transposed(moves_);
        std::fill(duals_.begin(), duals_.end(), 0.0);
        moves_.drain([&](Index row, double value) { duals_[row] = value; });
        work_ += 3 * row_count();
    }

    void compute_reduced_costs() {
        moves_.clear();
        compute_duals([&](Index k) { return variables_[k].cost; });
        for (Index row = 0; row < row_count(); ++row)
            reduced_[slack(row)] = variables_[slack(row)].cost + duals_[row];
        for (const Index column : live_) {
            double cost = variables_[column].cost;
            for (const auto& link : matrix_.column(column)) cost -= link.value * duals_[link.index];
            reduced_[column] = cost;
            work_ += 4 + length(matrix_.column(column));
        }
    }

    void compute_values() {
        perturbed_objective_ = drift_ = 0;
        const auto place = [&](Index k) {
            Variable& variable = variables_[k];
            if (variable.position != kNone) return;
            variable.value = choose_side(k);
            if (variable.value != 0) add_column_to(moves_, k, variable.value);
            perturbed_objective_ += reduced_[k] * variable.value;
        };
        for (const Index column : live_) place(column);
        for (Index row = 0; row < row_count(); ++row) place(slack(row));
        suspects_.clear();
        for (Basic& basic : basis_) {
            basic.suspect = false;
            seat(basic.variable, 0);
        }
        apply_moves();
        work_ += 4 * (length(live_) + row_count());
    }

    std::int64_t work_ = 0;

    ScaledMatrix matrix_;
    std::vector<Range> bounds_, sides_;
    std::vector<Index> changed_;
    std::vector<Index> live_;  // the columns that are not fixed to 0
    Index boxed_rows_ = 0;     // the slacks of later rows still need their bounds
    double cost_unit_ = 1;
    bool scaled_ = false;

    std::vector<Variable> variables_;
    std::vector<double> reduced_;
    // 1 at the lower bound, -1 at the upper, 0 if basic or fixed.
    std::vector<std::int8_t> direction_;
    std::vector<Basic> basis_;
    std::vector<Index> suspects_;  // all positions that may be out of bounds
    Markowitz elimination_;
    BasisFactor factor_{work_};
    bool factored_ = false;

    double perturbation_ = kPerturbation;
    std::uint64_t seed_ = 1;
    bool polishing_ = false;  // the perturbation must stay small until the problem changes
    double perturbed_objective_ = 0;
    double primal_tolerance_ = kPrimalTolerance;
    double drift_ = 0;  // the error that updates may have left in the values
    int troubles_ = 0;

    SparseVector inverse_row_, entering_, moves_, products_;
    Nonzeros tableau_row_;
    std::vector<double> duals_, multipliers_;
};

}  // namespace bimodal::detail
