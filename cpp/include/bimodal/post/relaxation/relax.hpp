// The rows that each constraint of a simplified model gives its linear relaxation.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/linear_facts.hpp"
#include "bimodal/post/relaxation/shared_columns.hpp"
#include "bimodal/presolve/costs/find_transports.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

class RelaxationBuilder {
  public:
    RelaxationBuilder(const FlatModel& flat, const Definitions& definitions, Watchdog& watchdog)
        : flat_(flat),
          definitions_(definitions),
          watchdog_(watchdog),
          draft_(flat, definitions, watchdog) {}

    /// Empty if the cost is too large for it, or the model is.
    std::optional<Relaxation> build(const LinearForm& cost) {
        const std::vector<CountingConstraint> structures = counting_constraints_of(flat_);
        for (const CountingConstraint& structure : structures) list_if_it_matters(structure, cost);
        if (!draft_.set_cost(cost)) return std::nullopt;
        for (const Primitive& primitive : flat_.primitives) {
            if (primitive.op == Op::Circuit || primitive.op == Op::Subcircuit)
                relax_tour(draft_, definitions_, primitive);
        }
        merge_chains(draft_, flat_);
        for (const FlatLinear& linear : flat_.linears) add_linear(linear);
        for (const Primitive& primitive : flat_.primitives) add_primitive(primitive);
        for (const CountingConstraint& structure : structures) add_loads(structure);
        for (const FlatLinear& linear : flat_.linears) add_thresholds(linear);
        return draft_.finish();
    }

  private:
    using Sum = RelaxationDraft::Sum;

    static constexpr Index kMostThresholds = 128;

    void list_if_it_matters(const CountingConstraint& structure, const LinearForm& cost) {
        if (in_cost_.empty()) {
            in_cost_.resize(flat_.variable_count());
            for (const Summand summand : cost.summands) in_cost_[summand.var] = true;
        }
        const auto matters = [&](const View& term) {
            return draft_.is_listed(term.var) || in_cost_[term.var];
        };
        if (2 * std::ranges::count_if(structure.terms, matters) < length(structure.terms)) return;
        for (const View& term : structure.terms) draft_.list(term.var);
    }

    /// The views add up to at most 0.
    void add_at_most_zero(std::span<const View> views) {
        std::vector<Summand> summands;
        Wide constant = 0;
        for (const View& view : views) {
            summands.push_back({view.var, view.scale});
            constant += view.offset;
        }
        draft_.add_row(summands, constant, {-kMaxValue, 0});
    }

    /// If the Boolean holds, `sign * sum + gap <= 0`; and if not, the sum's own range is all there
    /// is.
    void add_conditional(const FlatLinear& linear, Value sign, Value gap, const View& boolean) {
        if (is_constant(boolean) && boolean.offset == 0) return;
        std::vector<Summand> summands;
        Wide most = sign * linear.constant + gap;
        for (const auto [x, coefficient] : linear.summands) {
            summands.push_back({x, sign * coefficient});
            most += Wide{sign * coefficient} *
                    (sign * coefficient > 0 ? flat_.hull(x).high : flat_.hull(x).low);
        }
        if (most <= 0 || (!is_constant(boolean) && most > Relaxation::kLargestEntry)) return;
        if (!is_constant(boolean))
            summands.push_back({boolean.var, static_cast<Value>(most) * boolean.scale});
        draft_.add_row(summands, sign * linear.constant + gap + most * (boolean.offset - 1),
                       {-kMaxValue, 0});
    }

    void add_linear(const FlatLinear& linear) {
        if (definitions_.defines(linear) &&
            (linear.part != kNone || draft_.is_listed(linear.boolean.var)))
            return;
        for (const Summand summand : linear.summands) {
            if (definitions_.sum_of(summand.var) == &linear)
                return draft_.add_row(std::array{Summand{summand.var, 1}}, 0,
                                      flat_.hull(summand.var));
        }
        const bool known = is_constant(linear.boolean);
        if (linear.equality && known && linear.boolean.offset == 1)
            return draft_.add_row(linear.summands, linear.constant, {0, 0});
        if (linear.equality && known && linear.summands.size() == 2) return add_difference(linear);
        if (const auto booleans = as_equal_booleans(flat_, linear)) {
            const auto [x, y] = *booleans;
            add_at_most_zero(std::array{x, y.complement().negated(), linear.boolean.negated()});
            add_at_most_zero(std::array{x.complement(), y.negated(), linear.boolean.negated()});
        }
        add_conditional(linear, 1, 0, linear.boolean);
        add_conditional(linear, -1, linear.equality ? 0 : 1,
                        linear.equality ? linear.boolean : linear.boolean.complement());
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
        if (linear.equality || !is_constant(linear.boolean) || linear.summands.size() != 2 ||
            !draft_.has_room_for_optional_rows() || reach_of(flat_, linear) > kMaxValue / 2)
            return;
        const auto [x, a] = linear.summands[0];
        const auto [y, b] = linear.summands[1];
        if (!draft_.is_listed(x) || !draft_.is_listed(y) || draft_.is_merged(x) ||
            draft_.is_merged(y))
            return;
        const auto offset = static_cast<Value>(linear.constant);
        const bool holds = linear.boolean.offset == 1;
        const View low = holds ? View{x, a, offset} : View{y, -b, 1};
        const View high = holds ? View{y, -b} : View{x, a, offset};
        std::set<Value> thresholds;
        draft_.for_each_cell(low, [&](Index /*cell*/, Value value) { thresholds.insert(value); });
        const Index stride = 1 + length(thresholds) / kMostThresholds;
        Index passed = 0;
        for (const Value threshold : thresholds) {
            if (++passed % stride != 0) continue;
            Sum sum;
            draft_.for_each_cell(low, [&](Index cell, Value value) {
                if (value >= threshold) sum.terms.emplace_back(cell, 1);
            });
            const std::size_t size = sum.terms.size();
            draft_.for_each_cell(high, [&](Index cell, Value value) {
                if (value < threshold) sum.terms.emplace_back(cell, 1);
            });
            if (sum.terms.size() > size) draft_.add_row(std::move(sum), {-kMaxValue, 1});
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
        if (primitive.op == Op::Table && args.size() == 2 && draft_.is_listed(args[0].var) &&
            draft_.is_listed(args[1].var)) {
            add_supports(primitive, 0);
            add_supports(primitive, 1);
        }
    }

    void add_product(const View& x, const View& y, const View& product) {
        for (const IntegerRow& row :
             product_planes(x, x.over(flat_.hull(x.var)), y, y.over(flat_.hull(y.var)), product)) {
            std::vector<Summand> summands;
            summands.reserve(row.terms.size());
            for (const auto& term : row.terms)
                summands.push_back({term.column, static_cast<Value>(term.coefficient)});
            draft_.add_row(summands, row.constant, {-kMaxValue, 0});
        }
    }

    /// The values of one term that have the same partners are together no likelier than those.
    void add_supports(const Primitive& table, Index own) {
        std::map<Value, std::set<Value>> partners;
        for (Index k = 0; k < length(table.values()); k += 2)
            partners[table.values()[k + own]].insert(table.values()[k + 1 - own]);
        watchdog_.spend(std::int64_t{16} * length(table.values()));
        std::map<std::set<Value>, Sum> sums;
        draft_.for_each_cell(table.args[own], [&](Index cell, Value value) {
            sums[partners[value]].terms.emplace_back(cell, 1);
        });
        for (auto& entry : sums) {
            Sum& sum = entry.second;
            const std::size_t size = sum.terms.size();
            draft_.for_each_cell(table.args[1 - own], [&](Index cell, Value value) {
                if (!entry.first.contains(value)) sum.terms.emplace_back(cell, 1);
            });
            if (sum.terms.size() > size) draft_.add_row(std::move(sum), {-kMaxValue, 1});
        }
    }

    void add_loads(const CountingConstraint& structure) {
        if (!draft_.are_listed(structure.terms) || structure.primitive->op == Op::Circuit) return;
        std::map<Value, Sum> takers;
        for (const View& term : structure.terms) {
            if (is_constant(term)) {
                ++takers[term.offset].constant;
            } else {
                draft_.for_each_cell(term, [&](Index cell, Value value) {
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
                draft_.add(sum, std::array{Summand{count.var, -count.scale}}, -count.offset))
                draft_.add_row(std::move(sum), {0, 0});
        }
        const std::map<Value, Range> loads = structure.listed_loads(flat_);
        const bool tight = loads.empty() && structure.usual_load().high == 1 &&
                           takers.size() == structure.terms.size();
        for (auto& [value, sum] : takers) {
            const Range load = loads.contains(value) ? loads.at(value)
                               : tight               ? Range{1, 1}
                                                     : structure.usual_load();
            if (load.low > 0 || load.high < sum.constant + length(sum.terms))
                draft_.add_row(std::move(sum), {load.low > 0 ? load.low : -kMaxValue, load.high});
        }
    }

    const FlatModel& flat_;
    const Definitions& definitions_;
    Watchdog& watchdog_;
    RelaxationDraft draft_;
    std::vector<bool> in_cost_;  // by variable
};

}  // namespace bimodal::detail
