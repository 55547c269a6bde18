// Small systems of linear constraints over the integers, solved by elimination: equations exactly,
// and inequalities after Fourier and Motzkin, rounding as it goes.
#pragma once

#include <cstdint>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

/// The terms plus the constant are at most 0, or equal to 0.
struct IntegerRow {
    struct Term {
        Index column;
        Wide coefficient;
        bool operator==(const Term&) const = default;
    };

    std::vector<Term> terms;
    Wide constant = 0;
    bool equality = false;
};

/// Every answer is a relaxation: a row whose numbers grow too large is dropped, and so is all that
/// is left when the work runs out.
class IntegerSystem {
  public:
    static constexpr Wide kInfinite = Wide{1} << 100;

    struct Shadow {
        Wide low = -kInfinite;
        Wide high = kInfinite;
        [[nodiscard]] bool empty() const { return low > high; }
    };

    /// A column may occur twice in the row.
    void add(IntegerRow row);

    /// Whether the rows are shown to have no solution. Each step takes one from `work`.
    [[nodiscard]] bool refuted(std::int64_t& work) const { return project(kNone, work).empty(); }

    /// A range that holds the column's value in every solution.
    [[nodiscard]] Shadow project(Index column, std::int64_t& work) const;

  private:
    std::vector<IntegerRow> rows_;
    Index column_count_ = 0;
};

}  // namespace bimodal::detail
