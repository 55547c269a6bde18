// A sparse dual simplex for bounded columns, to be solved again and again after small changes.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class Watchdog;

/// Only a source of multipliers: it works in floating point, so the caller checks what it says.
/// Every change keeps the basis.
class DualSimplex {
  public:
    struct Entry {
        Index column;
        double coefficient;
    };
    /// A variable of a basis: a column, or `column_count()` plus a row for that row's slack.
    struct Basic {
        Index variable;
        float weight = 1;  // of the steepest edge
    };
    enum class Status : std::uint8_t { Optimal, Infeasible, CutOff, OutOfWork };

    DualSimplex();
    DualSimplex(DualSimplex&& other) noexcept;
    DualSimplex& operator=(DualSimplex&& other) noexcept;
    ~DualSimplex();

    /// The cost is minimised. Bounds are finite, with `low <= high`. All columns come before the
    /// first solve, and before the rows if there are many.
    Index add_column(double cost, double low, double high);
    /// The sides may be infinite, with `low <= high`. A column may occur twice.
    Index add_row(std::span<const Entry> entries, double low, double high);
    /// Whether the row's slack is basic.
    [[nodiscard]] bool is_slack(Index row) const;
    /// The other rows keep their order. Removing a row that is not slack loses the basis.
    void remove_rows(const std::vector<bool>& doomed);
    void set_bounds(Index column, double low, double high);

    [[nodiscard]] std::vector<Basic> basis() const;
    /// Goes back to a basis that it once had. The caller adds the slacks of any newer rows.
    void set_basis(std::span<const Basic> basis);

    /// CutOff once the bound passes `cutoff`. OutOfWork once this call has pivoted and has spent
    /// `work_limit`, in units of about 2 ns; solving again goes on from there. It is also the
    /// answer when rounding errors defeat the method.
    Status solve(std::int64_t work_limit, double cutoff, Watchdog& watchdog);

    [[nodiscard]] double value(Index column) const;
    /// The bound that the multipliers give; infinite after Infeasible.
    [[nodiscard]] double objective() const;
    /// By row, the `y` of the bound
    ///     sum of y[i] * (y[i] > 0 ? low[i] : high[i]) + sum of min (cost[j] - y.A[j]) * x[j],
    /// which never uses an infinite side. After Infeasible, it is positive with all costs at 0.
    [[nodiscard]] std::span<const double> multipliers() const;

    [[nodiscard]] bool is_basic(Index column) const;
    /// The multipliers of the rows whose sum has 1 in this basic column and 0 in the other basic
    /// ones. All are 0 if the basis turns out singular.
    void basis_row(Index column, std::vector<double>& multipliers);

    [[nodiscard]] Index row_count() const;
    [[nodiscard]] Index column_count() const;
    /// Totals over all calls.
    [[nodiscard]] std::int64_t work() const;
    [[nodiscard]] std::int64_t pivots() const;

  private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace bimodal::detail
