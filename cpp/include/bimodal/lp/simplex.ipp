// The loop behind DualSimplex, and the bounds and rays that it hands out.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/lp/simplex.hpp"
#include "bimodal/lp/simplex_step.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// The program, the basis and their tolerances are members of SimplexBasis.
class DualSimplex::State : SimplexStep {
    friend DualSimplex;

    static constexpr double kInfinity = std::numeric_limits<double>::infinity();
    static constexpr double kLeastPerturbation = 1e-11;
    static constexpr int kMostTroubles = 8;
    static constexpr int kWorkOfNonzero = 2;  // in the caller's units

    /// The caller's formula, in our scaling.
    struct Bound {
        double value = 0;
        double error = 0;
        double primal = 0;  // the true cost of the current values
    };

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
            start_over();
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
            // A large basis does not fit the cache.
            const Index slowness = std::min(1 + row_count() / 4000, 4);
            watchdog.spend(slowness * (work_ - std::exchange(reported_work_, work_)) / 2);
            if (!std::isfinite(perturbed_objective_) ||
                pivots_ - first_pivot > patience * (troubles_ + 1)) {
                start_over();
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
        start_over();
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

    std::int64_t reported_work_ = 0;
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

BIMODAL_DEFINITION std::vector<DualSimplex::Basic> DualSimplex::basis() const {
    std::vector<Basic> basis;
    basis.reserve(state_->basis_.size());
    for (const State::Basic& own : state_->basis_)
        basis.push_back({own.variable, static_cast<float>(own.weight)});
    return basis;
}

BIMODAL_DEFINITION void DualSimplex::set_basis(std::span<const Basic> basis) {
    state_->set_basis(basis);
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
