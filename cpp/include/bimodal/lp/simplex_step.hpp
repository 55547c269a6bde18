// One step of the dual simplex method: who leaves the basis, who enters, and the exchange.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "bimodal/lp/ratio_test.hpp"
#include "bimodal/lp/simplex_basis.hpp"

namespace bimodal::detail {

class SimplexStep : protected SimplexBasis {
  protected:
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

    std::int64_t pivots_ = 0;
    std::size_t tableau_length_ = 0;
    RatioTest ratio_test_;
};

}  // namespace bimodal::detail
