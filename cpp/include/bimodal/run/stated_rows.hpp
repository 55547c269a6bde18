// The constraints of a model, as its user stated them, that limit a sum over single variables.
// Presolve is not involved, so each row keeps its constraint and its user's units.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/counting_constraints.hpp"

namespace bimodal::detail {

/// A cell is a variable with a value. A wide variable has cells only for its two ends, which is all
/// that a linear term needs.
class StatedRows {
  public:
    /// The amounts of the cells that are taken add up to at most the limit.
    struct Row {
        Index constraint = 0;
        std::map<Index, Value> amounts;  // by cell
        Wide limit = 0;
    };

    std::vector<Row> rows;
    std::vector<Index> owners;          // by cell: the number of its variable
    std::vector<Index> first_cells{0};  // by that number, with one more for the end

    /// Any other kind of constraint is left out, and so is all past a size.
    StatedRows(const ModelData& model, std::span<const Index> chosen, Watchdog& watchdog)
        : model_(model), watchdog_(watchdog), drivers_(model.nodes.size()) {
        for (VarId node = 1; node < length(drivers_); ++node) drivers_[node] = find_driver(node);
        for (const Index k : chosen) {
            const auto& [relation, condition] = model.constraints[constraint_ = k];
            if (condition != constant(1) || watchdog.spent() > kMostWork) continue;
            const auto args = model.arguments_of(relation);
            if (relation.op == Op::Holds) read_truth(args[0]);
            if (relation.op == Op::AllDifferent || relation.op == Op::Cardinality)
                read_counts(relation);
        }
    }

  private:
    static constexpr Size kMostValues = 1024;
    static constexpr Value kLargest = Value{1} << 36;
    static constexpr std::int64_t kMostWork = 50'000'000;
    static constexpr std::size_t kShortClause = 4;

    /// The one variable that the node rests on: 0 if there is none, and kNone if there are more.
    VarId find_driver(VarId node) {
        const Relation* definition = model_.definition_of(node);
        if (definition == nullptr) return node;
        watchdog_.spend(definition->argument_count / 8);
        VarId driver = 0;
        for (const View& arg : model_.arguments_of(*definition)) {
            const VarId own = drivers_[arg.var];
            if (own == kNone || (own != 0 && driver != 0 && own != driver)) return kNone;
            driver = std::max(driver, own);
        }
        return driver;
    }

    [[nodiscard]] bool is_wide(VarId x) const { return size_of(model_.domain_of(x)) > kMostValues; }

    /// The node's value at each cell of its driver. Empty if it is undefined at one.
    const std::vector<Value>& table_of(VarId top) {
        for (std::vector<VarId> pending{top}; !pending.empty();) {
            const VarId node = pending.back();
            const Relation* definition = model_.definition_of(node);
            if (definition != nullptr && !tables_.contains(node)) {
                for (const View& arg : model_.arguments_of(*definition)) {
                    if (!tables_.contains(arg.var)) pending.push_back(arg.var);
                }
                if (pending.back() != node) continue;
            }
            pending.pop_back();
            if (!tables_.contains(node))
                tables_[node] = definition != nullptr ? images(node, *definition) : values_of(node);
        }
        return tables_[top];
    }

    [[nodiscard]] std::vector<Value> values_of(VarId x) const {
        if (is_wide(x)) return {model_.nodes[x].bounds.low, model_.nodes[x].bounds.high};
        std::vector<Value> values;
        for_each_in(model_.domain_of(x), [&](Value value) { values.push_back(value); });
        return values;
    }

    std::vector<Value> images(VarId node, const Relation& definition) {
        if (definition.op != Op::Sum && is_wide(drivers_[node])) return {};
        const auto args = model_.arguments_of(definition);
        std::vector<Value> table = values_of(drivers_[node]);
        std::vector<Value> values(args.size());
        watchdog_.spend(std::int64_t{8} * length(table) * (1 + length(args)));
        for (Index k = 0; k < length(table); ++k) {
            for (Index a = 0; a < length(args); ++a) {
                const std::vector<Value>& own = tables_[args[a].var];
                if (own.empty()) return {};
                values[a] = args[a].at(own[drivers_[args[a].var] == 0 ? 0 : k]);
            }
            try {
                table[k] = compute(definition.op, values, model_.constants_of(definition));
            } catch (const std::logic_error&) {
                return {};
            } catch (const std::overflow_error&) {
                return {};
            }
        }
        return table;
    }

    /// Calls `visit(cell, value)`. Returns false unless the term has a table.
    template <class Visit>
    bool for_each_cell(const View& term, Visit visit) {
        if (drivers_[term.var] == kNone) return false;
        const std::vector<Value>& table = table_of(term.var);
        if (table.empty()) return false;
        const auto [known, is_new] = numbers_.try_emplace(drivers_[term.var], length(numbers_));
        if (is_new) {
            owners.insert(owners.end(), table.size(), known->second);
            first_cells.push_back(length(owners));
        }
        watchdog_.spend(std::int64_t{8} * length(table));
        for (Index k = 0; k < length(table); ++k)
            visit(first_cells[known->second] + k, term.at(table[k]));
        return true;
    }

    static bool add_amount(Row& row, Index cell, Wide amount) {
        if (amount == 0) return true;
        Value& own = row.amounts[cell];
        return magnitude(amount) <= kLargest && magnitude(own += saturate(amount)) <= kLargest;
    }

    /// Adds `weight` where the term has the value.
    bool add_takers(Row& row, const View& term, Value value, Wide weight) {
        bool fits = drivers_[term.var] != kNone && !is_wide(drivers_[term.var]);
        return fits &&
               for_each_cell(term,
                             [&](Index cell, Value own) {
                                 fits = fits && add_amount(row, cell, own == value ? weight : 0);
                             }) &&
               fits;
    }

    /// The row that their sum is at most 0.
    std::optional<Row> row_of(std::span<const View> terms) {
        Row row{constraint_, {}, 0};
        std::vector<std::pair<View, Value>> pending;
        for (const View& term : terms) pending.emplace_back(term, 1);
        for (bool fits = true; !pending.empty();) {
            const auto [term, factor] = pending.back();
            pending.pop_back();
            const Wide weight = Wide{factor} * term.scale;
            row.limit -= Wide{factor} * term.offset;
            watchdog_.spend(16);
            if (magnitude(weight) > kLargest || magnitude(row.limit) > Wide{kLargest} * kMaxNodes ||
                watchdog_.spent() > kMostWork)
                return std::nullopt;
            if (is_constant(term)) continue;
            const Relation* definition = model_.definition_of(term.var);
            if (drivers_[term.var] != kNone) {
                fits = for_each_cell({term.var},
                                     [&](Index cell, Value value) {
                                         fits = fits && add_amount(row, cell, weight * value);
                                     }) &&
                       fits;
            } else if (definition->op == Op::Sum) {
                for (const View& arg : model_.arguments_of(*definition))
                    pending.emplace_back(arg, saturate(weight));
            } else {
                fits = definition->op == Op::Load && add_load(row, *definition, weight);
            }
            if (!fits) return std::nullopt;
        }
        return row;
    }

    bool add_load(Row& row, const Relation& load, Wide weight) {
        const auto args = model_.arguments_of(load);
        const auto sizes = model_.constants_of(load);
        for (Index item = 0; item < length(sizes); ++item) {
            if (!add_takers(row, args[1 + item], args[0].offset, weight * sizes[item]))
                return false;
        }
        return true;
    }

    /// The row's sum less its limit lies in the range, whose ends may be infinite.
    void add(std::optional<Row> row, Range range) {
        if (!row) return;
        if (range.high != kMaxValue)
            rows.push_back({constraint_, row->amounts, row->limit + range.high});
        if (range.low == -kMaxValue) return;
        for (auto& own : row->amounts) own.second = -own.second;
        rows.push_back({constraint_, std::move(row->amounts), -row->limit - range.low});
    }

    void read_truth(const View& truth) {
        const Relation* definition = model_.definition_of(truth.var);
        const auto args =
            definition != nullptr ? model_.arguments_of(*definition) : std::span<const View>();
        const bool holds = truth.at(1) == 1;
        const bool is_on_one = drivers_[truth.var] != kNone && !is_wide(drivers_[truth.var]);
        if (is_on_one || definition == nullptr) {
            if (Row row{constraint_, {}, 0}; add_takers(row, truth, 0, 1))
                rows.push_back(std::move(row));
        } else if (truth.at(0) == truth.at(1)) {
            return;
        } else if (definition->op == Op::AtMostZero) {
            add(row_of(args), holds ? Range{-kMaxValue, 0} : Range{1, kMaxValue});
        } else if (definition->op == Op::IsZero && holds) {
            add(row_of(args), {0, 0});
        } else if (definition->op == Op::Or && (!holds || args.size() > kShortClause)) {
            add(row_of(args), holds ? Range{1, kMaxValue} : Range{-kMaxValue, 0});
        }
    }

    void read_counts(const Relation& relation) {
        const auto numbers = model_.constants_of(relation);
        const bool is_distinct = relation.op == Op::AllDifferent;
        auto terms = model_.arguments_of(relation);
        if (!is_distinct) terms = terms.first(counted_terms(terms.size(), numbers));
        std::map<Value, Row> takers;
        for (const View& term : terms) {
            if (drivers_[term.var] == kNone || is_wide(drivers_[term.var]) ||
                watchdog_.spent() > kMostWork ||
                !for_each_cell(term, [&](Index cell, Value own) { ++takers[own].amounts[cell]; }))
                return;
        }
        for (Index k = 0; k < length(numbers) && !is_distinct; k += 4) {
            if (numbers[k + 3] != kNone) continue;
            add(takers[numbers[k]], {numbers[k + 1] > 0 ? numbers[k + 1] : -kMaxValue,
                                     numbers[k + 2] < length(terms) ? numbers[k + 2] : kMaxValue});
        }
        for (auto& [value, row] : takers) {
            if (is_distinct && !std::ranges::binary_search(numbers, value))
                add(std::move(row), {-kMaxValue, 1});
        }
    }

    const ModelData& model_;
    Watchdog& watchdog_;
    std::vector<VarId> drivers_;  // by node
    std::unordered_map<VarId, std::vector<Value>> tables_;
    std::unordered_map<VarId, Index> numbers_;
    Index constraint_ = 0;  // that is being read
};

}  // namespace bimodal::detail
