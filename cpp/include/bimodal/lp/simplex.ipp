// The method behind DualSimplex.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/lp/basis_factor.hpp"
#include "bimodal/lp/ratio_test.hpp"
#include "bimodal/lp/scaled_matrix.hpp"
#include "bimodal/lp/simplex.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/random.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// The variables are the columns and then the slacks, each equal to the sum of its row. An infinite
/// side is replaced by one that the sum cannot reach. So every variable has two bounds, any basis
/// is dual feasible once each stands at the right one, and there is no need for a first phase.
///
/// The pivots see perturbed costs. The multipliers come from the final basis and the true costs.
class DualSimplex::State {
    friend DualSimplex;

    static constexpr double kInfinity = std::numeric_limits<double>::infinity();
    static constexpr double kPrimalTolerance = 1e-9;
    static constexpr double kPerturbation = 1e-6;
    static constexpr double kLeastPerturbation = 1e-11;
    static constexpr double kRoundingError = 1e-14;  // of a sum, as a share of its terms
    static constexpr int kMostTroubles = 8;
    static constexpr int kWorkOfNonzero = 2;  // in the caller's units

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

    /// The caller's formula, in our scaling.
    struct Bound {
        double value = 0;
        double error = 0;
        double primal = 0;  // the true cost of the current values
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

    void use_slack_basis() {
        for (const Basic& basic : basis_) {
            variables_[basic.variable].position = kNone;
            variables_[basic.variable].value = 0;
        }
        for (Index row = 0; row < row_count(); ++row) {
            basis_[row] = {slack(row)};
            variables_[slack(row)].position = row;
            direction_[slack(row)] = 0;
        }
        factored_ = false;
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
    void restart() {
        ++troubles_;
        seed_ = scramble(seed_ + 1);
        use_slack_basis();
        perturb(kPerturbation);
        factor();
    }

    /// Computes all anew, which clears the rounding errors.
    void refresh() {
        if (!factor()) restart();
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

    // One step.

    /// Positive above the upper bound and negative below the lower one.
    [[nodiscard]] double violation(const Basic& basic) const {
        const double excess = basic.value - std::min(std::max(basic.value, basic.low), basic.high);
        return std::abs(excess) > tolerance_at(basic.value) ? excess : 0;
    }

    [[nodiscard]] double tolerance_at(double value) const {
        return primal_tolerance_ * (1 + 1e-2 * std::abs(value));
    }

    Index choose_leaving() {
        Index best = kNone;
        double best_score = 0;
        Index kept = 0;
        work_ += 3 * length(suspects_);
        for (const Index position : suspects_) {
            Basic& basic = basis_[position];
            const double excess = violation(basic);
            basic.suspect = excess != 0;
            if (!basic.suspect) continue;
            suspects_[kept++] = position;
            if (excess * excess <= best_score * basic.weight) continue;
            best_score = excess * excess / basic.weight;
            best = position;
        }
        suspects_.resize(kept);
        return best;
    }

    [[nodiscard]] std::span<const Nonzero> tableau_row() const {
        return {tableau_row_.data(), tableau_length_};
    }

    /// Computes the position's row of the tableau, and from it the entering variable.
    Index choose_entering(Index position, double excess) {
        inverse_row_.clear();
        inverse_row_.add(position, 1);
        factor_.solve_transposed(inverse_row_, true);
        tableau_length_ = 0;
        const double sign = excess > 0 ? 1 : -1;
        const double tolerance = tolerance_at(basis_[position].value);
        ratio_test_.start(std::abs(excess) - tolerance / 2, dual_tolerance());
        const auto append = [&](Index k, double value) {
            tableau_row_[tableau_length_++] = {k, value};
        };
        double weight = 0;
        inverse_row_.for_each([&](Index row, double value) {
            weight += value * value;
            products_.add(matrix_.priced(row), value);
            append(slack(row), -value);
            work_ += 6 + std::ssize(matrix_.priced(row));
        });
        basis_[position].weight = weight;
        products_.drain(append);
        for (const auto& [k, value] : tableau_row()) {
            const double room = direction_[k] * reduced_[k];
            const double pivot = direction_[k] * sign * value;
            if (ratio_test_.matters(room, pivot))
                ratio_test_.offer(k, room, pivot, variables_[k].high - variables_[k].low);
        }
        work_ += 4 * length(tableau_row()) + column_count() / 128;
        return ratio_test_.choose(work_);
    }

    /// False, with nothing changed, if the row and the column disagree on the pivot.
    bool pivot(Index position, Index entering, double excess) {
        add_column_to(entering_, entering, 1);
        factor_.solve(entering_, true);
        const double pivot = entering_[position];
        double by_row = 0;
        if (entering >= column_count()) {
            by_row = -inverse_row_[entering - column_count()];
        } else {
            for (const auto& link : matrix_.column(entering))
                by_row += link.value * inverse_row_[link.index];
        }
        const double allowed = factor_.updates() == 0 ? 1e-3 : 1e-7;
        if (!(std::abs(pivot - by_row) < allowed * std::abs(pivot))) {
            entering_.clear();
            return false;
        }
        for (const auto& point : ratio_test_.passed()) {
            const Variable& variable = variables_[point.variable];
            direction_[point.variable] *= -1;
            move_to(point.variable, direction_[point.variable] < 0 ? variable.high : variable.low);
        }
        if (!ratio_test_.passed().empty()) apply_moves();

        const Index leaving = basis_[position].variable;
        Variable& left = variables_[leaving];
        const double side = excess > 0 ? left.high : left.low;
        const double change = (basis_[position].value - side) / pivot;
        account(entering, change);
        update_reduced_costs(entering, leaving, by_row);
        update_basics(position, pivot, change);
        factor_.update(position, pivot);

        left.value = side;
        left.position = kNone;
        set_direction(leaving, left.low == left.high ? 0 : excess > 0 ? -1 : 1);
        variables_[entering].position = position;
        set_direction(entering, 0);
        seat(entering, variables_[entering].value + change);
        ++pivots_;
        return true;
    }

    void update_reduced_costs(Index entering, Index leaving, double pivot) {
        // A reduced cost that has overshot would step backwards; its cost gives way instead.
        if (direction_[entering] * reduced_[entering] < 0)
            variables_[entering].cost -= std::exchange(reduced_[entering], 0.0);
        const double step = reduced_[entering] / pivot;
        for (const auto& [k, value] : tableau_row()) reduced_[k] -= step * value;
        reduced_[entering] = 0;
        reduced_[leaving] = -step;
    }

    /// The values, and the weights after Forrest and Goldfarb.
    void update_basics(Index position, double pivot, double change) {
        factor_.solve(inverse_row_);
        const double weight = basis_[position].weight;
        const double inverse = 1 / pivot;
        const auto tame = [](double norm) { return std::min(std::max(1e-4, norm), 1e30); };
        entering_.drain([&](Index other, double value) {
            lower_basic(other, value * change);
            const double ratio = value * inverse;
            double& updated = basis_[other].weight;
            updated = tame(updated + ratio * (ratio * weight - 2 * inverse_row_[other]));
        });
        basis_[position].weight = tame(weight * inverse * inverse);
        inverse_row_.clear();
    }

    // The answers.

    /// Hands out `duals_`, and weighs them against the true costs times `cost_weight`.
    Bound publish(double cost_weight) {
        Bound bound;
        for (Index row = 0; row < row_count(); ++row) {
            double& dual = duals_[row];
            const double scale = matrix_.row_scale(row);
            const double side = dual > 0 ? sides_[row].low : sides_[row].high;
            // A side beyond the row's reach adds nothing, and its multiplier only harms.
            const Variable& boxed = variables_[slack(row)];
            if (dual > 0 ? side * scale < boxed.low : side * scale > boxed.high) dual = 0;
            multipliers_[row] = dual * scale * cost_unit_;
            if (dual == 0) continue;
            bound.value += dual * scale * side;
            bound.error += std::abs(dual * scale * side);
        }
        std::int64_t work = 4 * row_count();
        for (const Index column : live_) {
            const Variable& variable = variables_[column];
            double cost = cost_weight * variable.true_cost;
            for (const auto& link : matrix_.column(column)) cost -= link.value * duals_[link.index];
            const double least = std::min(cost * variable.low, cost * variable.high);
            bound.value += least;
            bound.error += std::abs(least);
            bound.primal += variable.true_cost * value_of(variable);
            work += 2 + length(matrix_.column(column));
        }
        work_ += work;
        bound.error *= kRoundingError;
        return bound;
    }

    /// The reduced cost of a basic column is 0 but for rounding, which a far bound would magnify.
    /// This makes it lean towards the near one.
    [[nodiscard]] double leaning_cost(const Variable& variable) const {
        const double below = std::abs(value_of(variable) - variable.low) + 1;
        const double above = std::abs(variable.high - value_of(variable)) + 1;
        const double lean = above > 1e4 * below ? 1 : below > 1e4 * above ? -1 : 0;
        return variable.true_cost - 1e-11 * lean * (1 + std::abs(variable.true_cost));
    }

    Bound publish_duals(bool leaning = false) {
        compute_duals([&](Index k) {
            return leaning && k < column_count() ? leaning_cost(variables_[k])
                                                 : variables_[k].true_cost;
        });
        const Bound bound = publish(1);
        objective_ = bound.value * cost_unit_;
        return bound;
    }

    bool publish_ray(double excess) {
        std::fill(duals_.begin(), duals_.end(), 0.0);
        inverse_row_.drain(
            [&](Index row, double value) { duals_[row] = excess > 0 ? value : -value; });
        const Bound bound = publish(0);
        objective_ = kInfinity;
        return bound.value > bound.error;
    }

    /// At a feasible basis. False if there is more to do, with exact values or less perturbation.
    bool conclude() {
        if (drift_ > primal_tolerance_) {
            compute_values();
            if (choose_leaving() != kNone) return false;
        }
        const Bound plain = publish_duals();
        const double allowed = std::min(1e-8 * std::abs(plain.value) + 1e-10, 1e-3 / cost_unit_);
        const double enough = plain.primal - allowed - plain.error;
        if (plain.value >= enough) return true;
        const Bound leaning = publish_duals(true);
        if (leaning.value >= enough) return true;
        if (perturbation_ < kLeastPerturbation) {
            if (plain.value > leaning.value) publish_duals();
            return true;
        }
        polishing_ = true;
        perturb(perturbation_ / 100);
        compute_reduced_costs();
        compute_values();
        return false;
    }

    /// Pivots once, unless that proves the problem infeasible, which gives false.
    bool step(Index position) {
        const double excess = violation(basis_[position]);
        const Index entering = choose_entering(position, excess);
        if (entering == kNone && publish_ray(excess)) return false;
        if (entering != kNone && pivot(position, entering, excess)) {
            if (factor_.is_worn()) refresh();
            return true;
        }
        inverse_row_.clear();
        // With new factors there is no blaming the updates: the violation is noise, or the basis
        // bad.
        if (factor_.updates() == 0 && entering == kNone) {
            ++troubles_;
            primal_tolerance_ *= 10;
        } else if (factor_.updates() == 0) {
            restart();
        }
        refresh();
        return true;
    }

    Status iterate(std::int64_t work_limit, double cutoff, Watchdog& watchdog) {
        const std::int64_t first_work = work_;
        const std::int64_t first_pivot = pivots_;
        const std::int64_t patience = 1000 + 20 * std::ssize(variables_);
        troubles_ = 0;
        primal_tolerance_ = kPrimalTolerance;
        prepare();
        // The perturbed objective only says when it is worth computing the true bound.
        double next_look = cutoff / cost_unit_;
        while (troubles_ < kMostTroubles) {
            watchdog.spend(kWorkOfNonzero * (work_ - std::exchange(reported_work_, work_)));
            if (!std::isfinite(perturbed_objective_) ||
                pivots_ - first_pivot > patience * (troubles_ + 1)) {
                restart();
                refresh();
                continue;
            }
            const Index position = choose_leaving();
            if (position == kNone) {
                if (conclude()) return objective_ > cutoff ? Status::CutOff : Status::Optimal;
                continue;
            }
            const bool tired =
                work_ - first_work >= work_limit / kWorkOfNonzero && pivots_ > first_pivot;
            if (tired || perturbed_objective_ > next_look) {
                const Bound bound = publish_duals();
                if (objective_ > cutoff) return Status::CutOff;
                if (tired) return Status::OutOfWork;
                next_look = 2 * perturbed_objective_ - bound.value;
            }
            if (!step(position)) return Status::Infeasible;
        }
        publish_duals();
        return Status::OutOfWork;
    }

    /// Hands out no numbers that have overflowed.
    Status solve(std::int64_t work_limit, double cutoff, Watchdog& watchdog) {
        const Status status = iterate(work_limit, cutoff, watchdog);
        if (status == Status::Infeasible || std::isfinite(objective_)) return status;
        restart();
        refresh();
        publish_duals();
        return Status::OutOfWork;
    }

    void basis_row(Index column, std::vector<double>& multipliers) {
        if (!factored_) prepare();
        multipliers.assign(row_count(), 0);
        if (variables_[column].position == kNone) return;
        inverse_row_.add(variables_[column].position, 1);
        factor_.solve_transposed(inverse_row_);
        inverse_row_.drain([&](Index row, double value) {
            multipliers[row] = value * matrix_.row_scale(row) * matrix_.column_scale(column);
        });
    }

    std::int64_t work_ = 0;
    std::int64_t reported_work_ = 0;
    std::int64_t pivots_ = 0;

    ScaledMatrix matrix_;
    std::vector<Range> bounds_, sides_;
    std::vector<Index> changed_;
    std::vector<Index> live_;  // the columns that are not fixed to 0
    Index boxed_rows_ = 0;     // the slacks of later rows still need their bounds
    double cost_unit_ = 1;
    bool scaled_ = false;

    std::vector<Variable> variables_;
    std::vector<double> reduced_;
    std::vector<std::int8_t>
        direction_;  // 1 at the lower bound, -1 at the upper, 0 if basic or fixed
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
    std::size_t tableau_length_ = 0;
    RatioTest ratio_test_;
    std::vector<double> duals_, multipliers_;
    double objective_ = 0;
};

BIMODAL_DEFINITION DualSimplex::DualSimplex() : state_(std::make_unique<State>()) {}
BIMODAL_DEFINITION DualSimplex::DualSimplex(DualSimplex&& other) noexcept = default;
BIMODAL_DEFINITION DualSimplex& DualSimplex::operator=(DualSimplex&& other) noexcept = default;
BIMODAL_DEFINITION DualSimplex::~DualSimplex() = default;

BIMODAL_DEFINITION Index DualSimplex::add_column(double cost, double low, double high) {
    return state_->add_column(cost, {low, std::max(low, high)});
}

BIMODAL_DEFINITION Index DualSimplex::add_row(std::span<const Entry> entries, double low,
                                              double high) {
    return state_->add_row(entries, {low, std::max(low, high)});
}

BIMODAL_DEFINITION bool DualSimplex::is_slack(Index row) const {
    return is_basic(state_->slack(row));
}

BIMODAL_DEFINITION void DualSimplex::remove_rows(const std::vector<bool>& doomed) {
    state_->remove_rows(doomed);
}

BIMODAL_DEFINITION void DualSimplex::set_bounds(Index column, double low, double high) {
    const State::Range bounds{low, std::max(low, high)};
    if (std::exchange(state_->bounds_[column], bounds) != bounds) state_->note_change(column);
}

BIMODAL_DEFINITION DualSimplex::Status DualSimplex::solve(std::int64_t work_limit, double cutoff,
                                                          Watchdog& watchdog) {
    return state_->solve(work_limit, cutoff, watchdog);
}

BIMODAL_DEFINITION double DualSimplex::value(Index column) const {
    return state_->value_of(state_->variables_[column]) * state_->matrix_.column_scale(column);
}

BIMODAL_DEFINITION bool DualSimplex::is_basic(Index column) const {
    return state_->variables_[column].position != kNone;
}

BIMODAL_DEFINITION void DualSimplex::basis_row(Index column, std::vector<double>& multipliers) {
    state_->basis_row(column, multipliers);
}

BIMODAL_DEFINITION std::span<const double> DualSimplex::multipliers() const {
    return state_->multipliers_;
}
BIMODAL_DEFINITION double DualSimplex::objective() const { return state_->objective_; }
BIMODAL_DEFINITION Index DualSimplex::row_count() const { return state_->row_count(); }
BIMODAL_DEFINITION Index DualSimplex::column_count() const { return state_->column_count(); }
BIMODAL_DEFINITION std::int64_t DualSimplex::work() const {
    return State::kWorkOfNonzero * state_->work_;
}
BIMODAL_DEFINITION std::int64_t DualSimplex::pivots() const { return state_->pivots_; }

}  // namespace bimodal::detail
