// Counts of literals that each say that a variable has a value, as sets of such pairs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

/// A cell is a variable with one of its values, and a column is a count of cells.
class Columns {
  public:
    struct Cell {
        VarId var;
        Value value;
    };

    explicit Columns(NormalForm& form)
        : flat_(form.flat),
          indicators_(form.indicators()),
          first_cell_(flat_.variable_count(), kNone),
          ends_(first_cell_.size()) {
        std::vector<Size> named(flat_.variable_count());
        for (const FlatLinear& linear : flat_.linears) {
            if (linear.summands.size() == 1) ++named[linear.summands[0].var];
        }
        for (BooleanCount& count : form.counts().all) {
            form.watchdog.spend(std::int64_t{16} * count.size());
            if (!count.sources.empty() && orient(count) && add(count, named))
                counts_.push_back(&count);
        }
        holders_ = members_.transposed(length(cells_), form.watchdog);
    }

    [[nodiscard]] Index count() const { return length(counts_); }
    [[nodiscard]] const BooleanCount& statement(Index column) const { return *counts_[column]; }
    [[nodiscard]] std::span<const Index> cells_of(Index column) const {
        return members_.row(column);
    }
    [[nodiscard]] std::span<const Index> columns_of(Index cell) const { return holders_.row(cell); }
    [[nodiscard]] Index cell_count() const { return length(cells_); }
    [[nodiscard]] const Cell& cell(Index k) const { return cells_[k]; }

    /// The first of a variable's cells, and the one after its last.
    [[nodiscard]] std::pair<Index, Index> cells_of_variable(VarId x) const {
        return {first_cell_[x], ends_[x]};
    }

  private:
    /// A variable is listed only if a fair share of its values have a literal.
    static constexpr Size kValuesForALiteral = 4;

    /// Returns whether most of the literals are now indicators.
    bool orient(BooleanCount& count) const {
        Index plain = 0;
        Index negated = 0;
        for (const Lit lit : count.literals) {
            plain += indicators_.knows(lit) ? 1 : 0;
            negated += indicators_.knows(opposite(lit)) ? 1 : 0;
        }
        const bool is_many = count.times.low + count.times.high > count.size();
        if (negated > plain || (negated == plain && is_many)) count.flip();
        return 2 * std::max(plain, negated) > count.size();
    }

    bool add(const BooleanCount& count, const std::vector<Size>& named) {
        constexpr Value kLargest = Value{1} << 40;
        std::vector<Index> cells;
        for (const Lit lit : count.literals) {
            const auto [x, value] = indicators_[lit];
            if (first_cell_[x] == kNone) {
                if (size_of(flat_.domain(x)) > 2 + kValuesForALiteral * named[x] ||
                    reach(flat_.hull(x)) > kLargest)
                    return false;
                first_cell_[x] = length(cells_);
                for_each_in(flat_.domain(x), [&, own = x](Value v) { cells_.push_back({own, v}); });
                ends_[x] = length(cells_);
            }
            const auto last = cells_.begin() + ends_[x];
            const auto found = std::ranges::lower_bound(cells_.begin() + first_cell_[x], last,
                                                        value, {}, &Cell::value);
            if (found != last && found->value == value)
                cells.push_back(static_cast<Index>(found - cells_.begin()));
        }
        std::ranges::sort(cells);
        if (cells.empty() || std::ranges::adjacent_find(cells) != cells.end()) return false;
        for (const Index own : cells) members_.add(own);
        members_.end_row();
        return true;
    }

    const FlatModel& flat_;
    const Indicators& indicators_;
    std::vector<Cell> cells_;
    std::vector<Index> first_cell_;  // this and the next by variable
    std::vector<Index> ends_;
    std::vector<const BooleanCount*> counts_;
    AdjacencyLists members_;
    AdjacencyLists holders_;
};

}  // namespace bimodal::detail
