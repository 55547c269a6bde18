// Builds the linear relaxation of a simplified model, over the flat model's variables.
//
// A variable whose values matter one by one gets a column for each. Pairs of a variable and a value
// that are interchangeable share a column: the two directions of an edge of a symmetric tour, and
// one value of the members of a rising chain with the same costs. That removes the symmetry.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/compile/costs/find_transports.hpp"
#include "bimodal/compile/simplify.hpp"
#include "bimodal/engine/linear_facts.hpp"
#include "bimodal/search/relaxation/relaxation.hpp"

namespace bimodal::detail {

class RelaxationBuilder {
  public:
    RelaxationBuilder(const FlatModel& flat, const Definitions& definitions, Watchdog& watchdog)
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

    /// Empty if the cost is too large for it, or the model is.
    std::optional<Relaxation> build(const LinearForm& cost) {
        const std::vector<Structure> structures = structures_of(flat_);
        for (const Structure& structure : structures) list_if_it_matters(structure, cost);
        Sum objective;
        if (!add(objective, cost.summands, cost.constant, Relaxation::kLargestCost))
            return std::nullopt;
        for (const auto& [cell, coefficient] : objective.terms) {
            cells_[cell].cost += coefficient;
            if (magnitude(cells_[cell].cost) > Relaxation::kLargestCost) return std::nullopt;
        }
        if (!in_range(objective.constant)) return std::nullopt;
        result_.constant = objective.constant;
        for (const Structure& structure : structures) {
            if (structure.primitive->op == Op::Circuit) add_tour(structure.terms);
        }
        merge_chains();
        for (const FlatLinear& linear : flat_.linears) add_linear(linear);
        for (const Primitive& primitive : flat_.primitives) add_primitive(primitive);
        for (const Structure& structure : structures) add_loads(structure);
        for (const FlatLinear& linear : flat_.linears) add_thresholds(linear);
        add_one_value_each();
        if (length(cells_) > kMostCells || result_.rows.empty()) return std::nullopt;
        return std::move(result_);
    }

  private:
    static constexpr Size kMostListed = 2048;
    static constexpr Index kMostThresholds = 128;
    static constexpr Index kMostCells = 400'000;
    static constexpr std::int64_t kMostEntries = 4'000'000;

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

    [[nodiscard]] bool can_list(VarId x) const {
        return x != 0 && size_of(flat_.domain(x)) <= kMostListed &&
               definitions_.sum_of(x) == nullptr;
    }
    [[nodiscard]] bool is_listed(VarId x) const { return by_value_[definitions_.driver(x)]; }
    [[nodiscard]] Index cell_count(VarId x) const {
        return by_value_[x] ? static_cast<Index>(size_of(flat_.domain(x))) : 1;
    }

    void list_if_it_matters(const Structure& structure, const LinearForm& cost) {
        if (in_cost_.empty()) {
            in_cost_.resize(flat_.variable_count());
            for (const Summand summand : cost.summands) in_cost_[summand.var] = true;
        }
        const auto matters = [&](const View& term) {
            return is_listed(term.var) || in_cost_[term.var];
        };
        if (2 * std::ranges::count_if(structure.terms, matters) < length(structure.terms)) return;
        for (const View& term : structure.terms) {
            if (can_list(definitions_.driver(term.var)))
                by_value_[definitions_.driver(term.var)] = true;
        }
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

    /// The views add up to at most 0.
    void add_at_most_zero(std::span<const View> views) {
        std::vector<Summand> summands;
        Wide constant = 0;
        for (const View& view : views) {
            summands.push_back({view.var, view.scale});
            constant += view.offset;
        }
        add_row(summands, constant, {-kMaxValue, 0});
    }

    /// If the truth holds, `sign * sum + gap <= 0`; and if not, the sum's own range is all there
    /// is.
    void add_conditional(const FlatLinear& linear, Value sign, Value gap, const View& truth) {
        if (is_constant(truth) && truth.offset == 0) return;
        std::vector<Summand> summands;
        Wide most = sign * linear.constant + gap;
        for (const auto [x, coefficient] : linear.summands) {
            summands.push_back({x, sign * coefficient});
            most += Wide{sign * coefficient} *
                    (sign * coefficient > 0 ? flat_.hull(x).high : flat_.hull(x).low);
        }
        if (most <= 0 || (!is_constant(truth) && most > Relaxation::kLargestEntry)) return;
        if (!is_constant(truth))
            summands.push_back({truth.var, static_cast<Value>(most) * truth.scale});
        add_row(summands, sign * linear.constant + gap + most * (truth.offset - 1),
                {-kMaxValue, 0});
    }

    void add_linear(const FlatLinear& linear) {
        if (definitions_.defines(linear) && (linear.part != kNone || is_listed(linear.truth.var)))
            return;
        for (const Summand summand : linear.summands) {
            if (definitions_.sum_of(summand.var) == &linear)
                return add_row(std::array{Summand{summand.var, 1}}, 0, flat_.hull(summand.var));
        }
        const bool known = is_constant(linear.truth);
        if (linear.equality && known && linear.truth.offset == 1)
            return add_row(linear.summands, linear.constant, {0, 0});
        if (linear.equality && known && linear.summands.size() == 2) return add_difference(linear);
        if (const auto truths = as_equal_truths(flat_, linear)) {
            const auto [x, y] = *truths;
            add_at_most_zero(std::array{x, y.complement().negated(), linear.truth.negated()});
            add_at_most_zero(std::array{x.complement(), y.negated(), linear.truth.negated()});
        }
        add_conditional(linear, 1, 0, linear.truth);
        add_conditional(linear, -1, linear.equality ? 0 : 1,
                        linear.equality ? linear.truth : linear.truth.complement());
    }

    void add_difference(const FlatLinear& linear) {
        const auto [x, a] = linear.summands[0];
        const auto [y, b] = linear.summands[1];
        if (reach_of(flat_, linear) > kMaxValue) return;
        const Primitive distinct{Op::AllDifferent,
                                 {{x, a, static_cast<Value>(linear.constant)}, {y, -b}}};
        add_loads({distinct.args, &distinct});
    }

    /// `low <= high` value by value, which is far tighter than for their means: no threshold has
    /// `low` at or above it and `high` below it.
    void add_thresholds(const FlatLinear& linear) {
        if (linear.equality || !is_constant(linear.truth) || linear.summands.size() != 2 ||
            entries_ > kMostEntries / 4 || reach_of(flat_, linear) > kMaxValue / 2)
            return;
        const auto [x, a] = linear.summands[0];
        const auto [y, b] = linear.summands[1];
        if (!is_listed(x) || !is_listed(y) || merged_[x] || merged_[y]) return;
        const auto offset = static_cast<Value>(linear.constant);
        const bool holds = linear.truth.offset == 1;
        const View low = holds ? View{x, a, offset} : View{y, -b, 1};
        const View high = holds ? View{y, -b} : View{x, a, offset};
        std::set<Value> thresholds;
        for_each_cell(low, [&](Index /*cell*/, Value value) { thresholds.insert(value); });
        const Index stride = 1 + length(thresholds) / kMostThresholds;
        Index passed = 0;
        for (const Value threshold : thresholds) {
            if (++passed % stride != 0) continue;
            Sum sum;
            for_each_cell(low, [&](Index cell, Value value) {
                if (value >= threshold) sum.terms.emplace_back(cell, 1);
            });
            const std::size_t size = sum.terms.size();
            for_each_cell(high, [&](Index cell, Value value) {
                if (value < threshold) sum.terms.emplace_back(cell, 1);
            });
            if (sum.terms.size() > size) add_row(std::move(sum), {-kMaxValue, 1});
        }
    }

    void add_primitive(const Primitive& primitive) {
        const Views& args = primitive.args;
        const View& result = primitive.result;
        if (primitive.op == Op::Or || primitive.op == Op::Max || primitive.op == Op::Abs) {
            for (const View& arg : is_constant(result) ? Views() : args)
                add_at_most_zero(std::array{arg, result.negated()});
        }
        if (primitive.op == Op::Abs)
            add_at_most_zero(std::array{args[0].negated(), result.negated()});
        if (primitive.op == Op::Or) {
            Views all{result};
            for (const View& arg : args) all.push_back(arg.negated());
            add_at_most_zero(all);
        }
        if (primitive.op == Op::Times) add_product(args[0], args[1], result);
        if (primitive.op == Op::Table && args.size() == 2 && is_listed(args[0].var) &&
            is_listed(args[1].var)) {
            add_supports(primitive, 0);
            add_supports(primitive, 1);
        }
    }

    void add_product(const View& x, const View& y, const View& product) {
        const auto hull = [&](const View& v) {
            return std::minmax({v.at(flat_.hull(v.var).low), v.at(flat_.hull(v.var).high)});
        };
        for (const IntegerRow& row : product_planes(x, {hull(x).first, hull(x).second}, y,
                                                    {hull(y).first, hull(y).second}, product)) {
            std::vector<Summand> summands;
            summands.reserve(row.terms.size());
            for (const auto& term : row.terms)
                summands.push_back({term.column, static_cast<Value>(term.coefficient)});
            add_row(summands, row.constant, {-kMaxValue, 0});
        }
    }

    /// The values of one term that have the same partners are together no likelier than those.
    void add_supports(const Primitive& table, Index own) {
        std::map<Value, std::set<Value>> partners;
        for (Index k = 0; k < length(table.values()); k += 2)
            partners[table.values()[k + own]].insert(table.values()[k + 1 - own]);
        watchdog_.spend(std::int64_t{16} * length(table.values()));
        std::map<std::set<Value>, Sum> sums;
        for_each_cell(table.args[own], [&](Index cell, Value value) {
            sums[partners[value]].terms.emplace_back(cell, 1);
        });
        for (auto& entry : sums) {
            Sum& sum = entry.second;
            const std::size_t size = sum.terms.size();
            for_each_cell(table.args[1 - own], [&](Index cell, Value value) {
                if (!entry.first.contains(value)) sum.terms.emplace_back(cell, 1);
            });
            if (sum.terms.size() > size) add_row(std::move(sum), {-kMaxValue, 1});
        }
    }

    [[nodiscard]] bool are_listed(std::span<const View> terms) const {
        return length(cells_) <= kMostCells && std::ranges::all_of(terms, [&](const View& term) {
                   return is_constant(term) || is_listed(term.var);
               });
    }

    void add_loads(const Structure& structure) {
        if (!are_listed(structure.terms) || structure.primitive->op == Op::Circuit) return;
        std::map<Value, Sum> takers;
        for (const View& term : structure.terms) {
            if (is_constant(term)) {
                ++takers[term.offset].constant;
            } else {
                for_each_cell(term, [&](Index cell, Value value) {
                    takers[value].terms.emplace_back(cell, 1);
                });
            }
        }
        const auto numbers = structure.primitive->values();
        for (Index k = 0; k < length(numbers) && structure.primitive->op == Op::Cardinality;
             k += 4) {
            if (numbers[k + 3] == kNone) continue;
            const View& count = structure.primitive->args[numbers[k + 3]];
            if (Sum sum = takers[numbers[k]];
                add(sum, std::array{Summand{count.var, -count.scale}}, -count.offset))
                add_row(std::move(sum), {0, 0});
        }
        const std::map<Value, Range> loads = structure.listed_loads(flat_);
        const bool tight = loads.empty() && structure.usual_load().high == 1 &&
                           takers.size() == structure.terms.size();
        for (auto& [value, sum] : takers) {
            const Range load = loads.contains(value) ? loads.at(value)
                               : tight               ? Range{1, 1}
                                                     : structure.usual_load();
            if (load.low > 0 || load.high < sum.constant + length(sum.terms))
                add_row(std::move(sum), {load.low > 0 ? load.low : -kMaxValue, load.high});
        }
    }

    void add_tour(std::span<const View> successors) {
        const Index count = length(successors);
        const auto is_plain = [&](const View& term) {
            return !is_constant(term) && !definitions_.is_function(term.var) && !merged_[term.var];
        };
        std::set<VarId> variables;
        for (const View& term : successors) variables.insert(term.var);
        if (count < 4 || !are_listed(successors) || !std::ranges::all_of(successors, is_plain) ||
            length(variables) < count)
            return;
        std::vector<std::vector<std::pair<Index, Index>>> arcs(count);  // heads and cells
        for (Index v = 0; v < count; ++v) {
            for_each_cell(successors[v],
                          [&](Index cell, Value head) { arcs[v].emplace_back(head, cell); });
            std::ranges::sort(arcs[v]);
        }
        const auto way_back = [&](Index v, Index head) {
            const auto arc = std::ranges::lower_bound(arcs[head], std::pair(v, 0));
            return arc != arcs[head].end() && arc->first == v ? arc->second : kNone;
        };
        bool symmetric = true;
        for (Index v = 0; v < count; ++v) {
            for (const auto& [head, cell] : arcs[v])
                symmetric = symmetric && cells_[cell].column == kNone &&
                            way_back(v, head) != kNone &&
                            cells_[way_back(v, head)].cost == cells_[cell].cost;
        }
        symmetric = symmetric && std::ranges::any_of(arcs[0], [&](const auto& arc) {
                        return cells_[arc.second].cost != 0;
                    });
        Relaxation::Tour& tour = result_.tours.emplace_back();
        for (Index v = 0; v < count; ++v) {
            tour.arcs.emplace_back();
            Relaxation::Row degree{{}, {2, 2}};
            for (const auto& [head, cell] : arcs[v]) {
                if (symmetric && v < head) add_column(std::array{cell, way_back(v, head)});
                if (!symmetric || v < head) tour.arcs[v].push_back({head, column_of(cell)});
                degree.entries.push_back({column_of(cell), 1});
            }
            merged_[successors[v].var] = symmetric;
            if (symmetric) result_.rows.push_back(std::move(degree));
        }
    }

    void merge_chains() {
        std::map<VarId, VarId> next;
        std::set<VarId> followers;
        const auto is_free = [&](VarId x) {
            return first_cell_[x] != kNone && by_value_[x] &&
                   cells_[first_cell_[x]].column == kNone;
        };
        for (const FlatLinear& linear : flat_.linears) {
            if (linear.equality || !is_constant(linear.truth) || linear.summands.size() != 2)
                continue;
            // It says low + gap <= high.
            const bool holds = linear.truth.offset == 1;
            const auto [a, b] = std::pair(linear.summands[0], linear.summands[1]);
            if (magnitude(a.coefficient) != 1 || b.coefficient != -a.coefficient ||
                (holds ? linear.constant : 1 - linear.constant) < 1)
                continue;
            const VarId low = (a.coefficient > 0) == holds ? a.var : b.var;
            const VarId high = low == a.var ? b.var : a.var;
            if (is_free(low) && is_free(high) && !next.contains(low) &&
                followers.insert(high).second)
                next[low] = high;
        }
        for (const auto& link : next) {
            if (followers.contains(link.first)) continue;
            std::vector<VarId> chain{link.first};
            while (next.contains(chain.back())) chain.push_back(next[chain.back()]);
            merge_chain(chain);
        }
    }

    void merge_chain(const std::vector<VarId>& chain) {
        std::map<Value, std::vector<Index>> by_value;
        bool costs = false;
        for (const VarId x : chain) {
            for (Index cell = first_cell(x), end = cell + cell_count(x); cell < end; ++cell) {
                std::vector<Index>& alike = by_value[*cells_[cell].value];
                if (!alike.empty() && cells_[alike[0]].cost != cells_[cell].cost) return;
                costs = costs || cells_[cell].cost != 0;
                alike.push_back(cell);
            }
        }
        if (!costs) return;
        Relaxation::Row all{{}, {length(chain), length(chain)}};
        for (const auto& entry : by_value) all.entries.push_back({add_column(entry.second), 1});
        for (const VarId x : chain) {
            merged_[x] = true;
            Relaxation::Row own{{}, {1, kMaxValue}};
            for (Index k = 0; k < cell_count(x); ++k)
                own.entries.push_back({cells_[first_cell(x) + k].column, 1});
            if (own.entries.size() < all.entries.size()) result_.rows.push_back(std::move(own));
        }
        result_.rows.push_back(std::move(all));
    }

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
    std::vector<Index> first_cell_;  // this and the next three by variable
    std::vector<bool> by_value_;
    std::vector<bool> merged_;
    std::vector<bool> in_cost_;
    Relaxation result_;
    std::int64_t entries_ = 0;
};

}  // namespace bimodal::detail
