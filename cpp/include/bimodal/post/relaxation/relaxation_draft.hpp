// A linear relaxation while it is built: its columns, and rows stated in the model's variables.
//
// A variable whose values matter one by one is listed: it gets a cell for each. Cells that are
// interchangeable may share a column.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/post/relaxation/relaxation.hpp"
#include "bimodal/presolve/costs/definitions.hpp"

namespace bimodal::detail {

class RelaxationDraft {
  public:
    /// A variable as a whole, or one value of it. Its column is made when a row first needs it.
    struct Cell {
        VarId var;
        std::optional<Value> value;
        Value cost = 0;
        Index column = kNone;
    };

    struct Sum {
        std::vector<std::pair<Index, Value>> terms;  // cells and their coefficients
        Wide constant = 0;
    };

    RelaxationDraft(const FlatModel& flat, const Definitions& definitions, Watchdog& watchdog)
        : flat_(flat),
          definitions_(definitions),
          watchdog_(watchdog),
          first_cell_(flat.variable_count(), kNone),
          by_value_(flat.variable_count()),
          merged_(flat.variable_count()) {
        for (VarId x = 1; x < flat.variable_count(); ++x) {
            if (definitions.is_function(x) && can_list(definitions.driver(x)))
                by_value_[definitions.driver(x)] = true;
        }
    }

    [[nodiscard]] bool can_list(VarId x) const {
        return x != 0 && size_of(flat_.domain(x)) <= kMostListed &&
               definitions_.sum_of(x) == nullptr;
    }
    [[nodiscard]] bool is_listed(VarId x) const { return by_value_[definitions_.driver(x)]; }
    [[nodiscard]] Index cell_count(VarId x) const {
        return by_value_[x] ? static_cast<Index>(size_of(flat_.domain(x))) : 1;
    }

    [[nodiscard]] bool are_listed(std::span<const View> terms) const {
        return length(cells_) <= kMostCells && std::ranges::all_of(terms, [&](const View& term) {
                   return is_constant(term) || is_listed(term.var);
               });
    }

    [[nodiscard]] const Cell& cell(Index k) const { return cells_[k]; }
    [[nodiscard]] bool has_room_for_optional_rows() const { return entries_ <= kMostEntries / 4; }

    /// Whether the variable is listed and has a cost, but no column yet.
    [[nodiscard]] bool can_merge(VarId x) const {
        return first_cell_[x] != kNone && by_value_[x] && cells_[first_cell_[x]].column == kNone;
    }
    [[nodiscard]] bool is_merged(VarId x) const { return merged_[x]; }
    /// Its cells share columns, so the caller must say how many of them hold.
    void set_merged(VarId x) { merged_[x] = true; }

    void list(VarId x) {
        if (can_list(definitions_.driver(x))) by_value_[definitions_.driver(x)] = true;
    }

    /// Comes after `list`, and before any row. Returns false if a number is too large.
    bool set_cost(const LinearForm& cost) {
        Sum objective;
        if (!add(objective, cost.summands, cost.constant, Relaxation::kLargestCost)) return false;
        for (const auto& [cell, coefficient] : objective.terms) {
            cells_[cell].cost += coefficient;
            if (magnitude(cells_[cell].cost) > Relaxation::kLargestCost) return false;
        }
        result_.constant = objective.constant;
        return in_range(objective.constant);
    }

    Index first_cell(VarId x) {
        if (first_cell_[x] != kNone) return first_cell_[x];
        first_cell_[x] = length(cells_);
        if (!by_value_[x]) cells_.push_back({x, std::nullopt});
        for (const Value value : by_value_[x] ? definitions_.values(x) : std::vector<Value>())
            cells_.push_back({x, value});
        return first_cell_[x];
    }

    /// Calls `visit(cell, value)` for each of the driver's cells, with the term's value there.
    template <class Visit>
    void for_each_cell(const View& term, Visit visit) {
        const VarId driver = definitions_.driver(term.var);
        const std::vector<Value> values = definitions_.values(driver);
        std::vector<Value> images(values.size());
        definitions_.for_each_image(term.var, values, [&](Index k, Value own) { images[k] = own; });
        const Index first = first_cell(driver);
        for (Index k = 0; k < length(values); ++k) visit(first + k, term.at(images[k]));
    }

    /// Returns false if a number is too large.
    bool add(Sum& sum, std::span<const Summand> summands, Wide constant,
             Value largest = Relaxation::kLargestEntry) {
        const auto form = definitions_.expanded(summands, constant);
        if (!form || length(cells_) > kMostCells) return false;
        sum.constant += form->constant;
        bool fits = true;
        for (const Summand summand : form->summands) {
            const auto put = [&](Index cell, Wide coefficient) {
                fits = fits && magnitude(coefficient) <= largest;
                sum.terms.emplace_back(cell, static_cast<Value>(coefficient));
            };
            if (!is_listed(summand.var)) {
                fits = fits && reach(flat_.hull(summand.var)) <= Relaxation::kLargestEntry;
                put(first_cell(summand.var), summand.coefficient);
                continue;
            }
            const VarId driver = definitions_.driver(summand.var);
            const Index first = first_cell(driver);
            definitions_.for_each_image(
                summand.var, definitions_.values(driver),
                [&](Index k, Value own) { put(first + k, Wide{own} * summand.coefficient); });
        }
        return fits && length(cells_) <= kMostCells;
    }

    Index add_column(std::span<const Index> cells) {
        const Cell& cell = cells_[cells[0]];
        result_.columns.push_back({cell.value ? kNone : cell.var, length(result_.ways),
                                   cell.value ? length(cells) : 0, cell.cost});
        for (const Index own : cells) {
            cells_[own].column = length(result_.columns) - 1;
            if (cell.value) result_.ways.push_back({cells_[own].var, *cells_[own].value});
        }
        return length(result_.columns) - 1;
    }

    /// A cell that always holds.
    Index add_fixed_cell() {
        cells_.push_back({0, 0});
        return length(cells_) - 1;
    }

    Index column_of(Index cell) {
        return cells_[cell].column != kNone ? cells_[cell].column : add_column({&cell, 1});
    }

    /// Drops a row that tells the cells of one column apart.
    void add_row(Sum sum, Range sides) {
        watchdog_.spend(32 + std::int64_t{8} * length(sum.terms));
        if (entries_ > kMostEntries || magnitude(sum.constant) > Relaxation::kLargestCost) return;
        std::vector<std::tuple<Index, Index, Value>> terms;
        terms.reserve(sum.terms.size());
        for (const auto& [cell, coefficient] : sum.terms)
            terms.emplace_back(column_of(cell), cell, coefficient);
        std::ranges::sort(terms);
        Relaxation::Row row;
        for (auto term = terms.begin(); term != terms.end();) {
            const Index column = std::get<0>(*term);
            std::optional<Value> common;
            Index cell_count = 0;
            for (; term != terms.end() && std::get<0>(*term) == column; ++cell_count) {
                Value own = 0;
                for (const Index cell = std::get<1>(*term);
                     term != terms.end() && std::get<1>(*term) == cell; ++term)
                    own += std::get<2>(*term);
                if (common.value_or(own) != own || magnitude(own) > Relaxation::kLargestEntry)
                    return;
                common = own;
            }
            if (*common == 0) continue;
            if (cell_count < result_.columns[column].way_count) return;
            row.entries.push_back({column, *common});
        }
        const auto moved = [&](Value side) {
            return magnitude(side) > Relaxation::kLargestCost
                       ? (side < 0 ? -kMaxValue : kMaxValue)
                       : side - static_cast<Value>(sum.constant);
        };
        if (sides.low > Relaxation::kLargestCost || sides.high < -Relaxation::kLargestCost ||
            row.entries.empty())
            return;
        row.sides = {moved(sides.low), moved(sides.high)};
        entries_ += length(row.entries);
        result_.rows.push_back(std::move(row));
    }

    void add_row(std::span<const Summand> summands, Wide constant, Range sides) {
        if (Sum sum; add(sum, summands, constant)) add_row(std::move(sum), sides);
    }

    void add_row_of_columns(Relaxation::Row row) { result_.rows.push_back(std::move(row)); }
    Relaxation::Tour& add_tour() { return result_.tours.emplace_back(); }

    /// Empty if the model is too large, or gave no row.
    std::optional<Relaxation> finish() {
        add_one_value_each();
        if (length(cells_) > kMostCells || result_.rows.empty()) return std::nullopt;
        return std::move(result_);
    }

  private:
    static constexpr Size kMostListed = 2048;
    static constexpr Index kMostCells = 400'000;
    static constexpr std::int64_t kMostEntries = 4'000'000;

    /// This also gives a column to every cell that has a cost.
    void add_one_value_each() {
        for (VarId x = 1; x < flat_.variable_count(); ++x) {
            if (first_cell_[x] == kNone || merged_[x]) continue;
            Relaxation::Row row{{}, {1, 1}};
            for (Index k = 0; k < cell_count(x); ++k)
                row.entries.push_back({column_of(first_cell_[x] + k), 1});
            if (by_value_[x]) result_.rows.push_back(std::move(row));
        }
    }

    const FlatModel& flat_;
    const Definitions& definitions_;
    Watchdog& watchdog_;
    std::vector<Cell> cells_;
    std::vector<Index> first_cell_;  // this and the next two by variable
    std::vector<bool> by_value_;
    std::vector<bool> merged_;
    Relaxation result_;
    std::int64_t entries_ = 0;
};

}  // namespace bimodal::detail
