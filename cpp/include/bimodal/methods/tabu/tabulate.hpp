// States a network as tables over one or two inputs, if it is of that form.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/methods/network/cones.hpp"
#include "bimodal/methods/tabu/pairwise_model.hpp"

namespace bimodal::detail {

class Tabulator {
  public:
    Tabulator(const Network& network, const Store& store)
        : network_(network),
          store_(store),
          cones_(network, store.watchdog()),
          numbers_(network.nodes.size(), kNone) {}

    std::optional<PairwiseModel> run() {
        if (!add_variables() || !add_cost()) return std::nullopt;
        choose_distinct();
        for (const Index node : cones_.constraints()) {
            if (!add_constraint(node)) return std::nullopt;
        }
        for (PairwiseModel::Variable& variable : model_.variables) merge_edges(variable.edges);
        return std::move(model_);
    }

  private:
    using Kind = Network::Kind;
    using Edge = PairwiseModel::Edge;
    static constexpr Size kMostValues = 4096;
    static constexpr Index kMostCells = 1'500'000;
    static constexpr Index kLargestClique = 200;

    bool afford(std::int64_t entries) { return (entries_left_ -= entries) >= 0; }

    bool add_variables() {
        for (const Network::Input& input : network_.inputs) {
            const Range range = network_.nodes[input.node].allowed;
            if (range.size() > kMostValues || length(model_.cells) > kMostCells) return false;
            numbers_[input.node] = length(model_.variables);
            model_.variables.push_back(
                {input.var, range.low, static_cast<Index>(range.size()), length(model_.cells)});
            for_each_in({&range, 1}, [&](Value value) {
                model_.cells.push_back({.is_allowed = store_.contains(input.var, value)});
            });
            store_.watchdog().spend(8 * static_cast<std::int64_t>(range.size()));
        }
        return true;
    }

    [[nodiscard]] Index arity(Index node) const {
        return cones_.is_wide(node) ? 3 : length(cones_.support(node));
    }

    /// Calls `visit(cell, value, holds)` for a term over one input.
    template <class Visit>
    void for_each_cell(const View& term, Visit visit) {
        const Index input = cones_.support(term.var)[0];
        const PairwiseModel::Variable& variable = model_.variables[numbers_[input]];
        const Cones::Cone cone = cones_.cone_of({term.var});
        afford(variable.size);
        for (Index k = 0; k < variable.size; ++k) {
            cones_.set({input}, variable.least + k);
            const bool holds = cones_.evaluate(cone);
            visit(model_.cells[variable.first_cell + k], cones_.value(term), holds);
        }
    }

    Value constant_of(const View& term) {
        cones_.evaluate(cones_.cone_of({term.var}));
        return cones_.value(term);
    }

    Index intern(std::vector<Value> table) {
        const auto [known, is_new] = tables_.try_emplace(std::move(table), length(model_.tables));
        if (is_new) model_.tables.push_back(known->first);
        if (is_new) afford(std::int64_t{8} * length(known->first));
        return known->second;
    }

    /// Of a node over two inputs: its values, or where it is broken.
    bool add_table(Index node, Value weight, bool is_cost) {
        const auto inputs = cones_.support(node);
        PairwiseModel::Variable& x = model_.variables[numbers_[inputs[0]]];
        PairwiseModel::Variable& y = model_.variables[numbers_[inputs[1]]];
        if (!afford(std::int64_t{x.size} * y.size)) return false;
        const Cones::Cone cone = cones_.cone_of({node});
        std::vector<Value> table(std::size_t{1} * x.size * y.size);
        std::vector<Value> turned(table.size());
        for (Index a = 0; a < x.size; ++a) {
            cones_.set({inputs[0]}, x.least + a);
            for (Index b = 0; b < y.size; ++b) {
                cones_.set({inputs[1]}, y.least + b);
                const bool holds = cones_.evaluate(cone);
                table[a * y.size + b] = turned[b * x.size + a] = is_cost ? cones_.value({node})
                                                                 : holds ? 0
                                                                         : 1;
            }
        }
        x.edges.push_back({numbers_[inputs[1]], intern(std::move(table)), 0, is_cost, weight});
        y.edges.push_back({numbers_[inputs[0]], intern(std::move(turned)), 0, is_cost, weight});
        return true;
    }

    [[nodiscard]] bool is_plain(const View& term) const {
        return numbers_[term.var] != kNone && term.scale == 1;
    }

    /// Two plain terms differ.
    void add_difference(const View& a, const View& b) {
        PairwiseModel::Variable& x = model_.variables[numbers_[a.var]];
        PairwiseModel::Variable& y = model_.variables[numbers_[b.var]];
        const Value shift = a.at(x.least) - b.at(y.least);
        store_.watchdog().spend(32);
        afford(16);
        if (shift >= y.size || -shift >= x.size || a.var == b.var) return;
        x.edges.push_back({numbers_[b.var], kNone, static_cast<Index>(shift), false, 1});
        y.edges.push_back({numbers_[a.var], kNone, static_cast<Index>(-shift), false, 1});
    }

    /// Takes sums apart, down to terms over at most `widest` inputs. Returns false if it cannot.
    bool expand(Views pending, Index widest, Views& terms, Value& constant) {
        while (!pending.empty()) {
            const View term = pending.back();
            pending.pop_back();
            const Network::Node& node = network_.nodes[term.var];
            if (arity(term.var) == 0) {
                constant += constant_of(term);
            } else if (node.kind == Kind::Sum && arity(term.var) > 1 && afford(length(node.args))) {
                constant += term.at(node.constant);
                for (const View& arg : node.args)
                    pending.push_back({arg.var, arg.scale * term.scale, arg.offset * term.scale});
            } else if (arity(term.var) <= widest) {
                terms.push_back(term);
            } else {
                return false;
            }
        }
        return true;
    }

    bool add_cost() {
        const View cost = network_.cost;
        if (cost.var == kNone) return true;
        if (const Network::Node& top = network_.nodes[cost.var];
            top.kind == Kind::Max && cost.scale > 0)
            return add_maximum(top, cost);
        Views terms;
        model_.has_sum = true;
        if (!expand({cost}, 2, terms, model_.constant)) return false;
        return std::ranges::all_of(terms, [&](const View& term) {
            if (arity(term.var) == 2) {
                model_.constant += term.offset;
                return add_table(term.var, term.scale, true);
            }
            for_each_cell(term,
                          [](auto& cell, Value value, bool /*holds*/) { cell.cost += value; });
            return entries_left_ >= 0;
        });
    }

    bool add_maximum(const Network::Node& top, const View& cost) {
        model_.has_maximum = true;
        model_.constant = -kMaxValue;
        for (const View& arg : top.args) {
            if (arity(arg.var) > 1) return false;
            if (arity(arg.var) == 0) {
                model_.constant = std::max(model_.constant, cost.at(constant_of(arg)));
                continue;
            }
            for_each_cell(arg, [&](auto& cell, Value value, bool /*holds*/) {
                cell.level = std::max(cell.level, cost.at(value));
            });
        }
        return true;
    }

    /// Of an AllDifferent over plain terms; else none. Propagation has already taken the value of a
    /// constant from the others.
    [[nodiscard]] Views distinct_terms(const Network::Node& node) const {
        if (node.kind != Kind::Tally ||
            !std::ranges::all_of(network_.tallies[node.payload].times,
                                 [](Range own) { return own == Range{0, 1}; }))
            return {};
        Views terms;
        for (const View& arg : node.args) {
            if (arity(arg.var) == 0) continue;
            if (!is_plain(arg)) return {};
            terms.push_back(arg);
        }
        return terms;
    }

    /// An AllDifferent over most of the variables, with one offset for all.
    void choose_distinct() {
        for (const Index k : cones_.constraints()) {
            const Views terms = distinct_terms(network_.nodes[k]);
            const auto is_aligned = [&](const View& term) {
                return term.offset == terms[0].offset;
            };
            if (2 * terms.size() <= model_.variables.size() ||
                !std::ranges::all_of(terms, is_aligned))
                continue;
            distinct_ = k;
            for (const View& term : terms) model_.variables[numbers_[term.var]].is_distinct = true;
            return;
        }
    }

    bool add_tally(const Network::Node& node) {
        if (const Views terms = distinct_terms(node);
            !terms.empty() && length(terms) <= kLargestClique) {
            for (Index i = 0; i < length(terms); ++i) {
                for (Index j = 0; j < i; ++j) add_difference(terms[i], terms[j]);
            }
            return entries_left_ >= 0;
        }
        const Network::Tally& tally = network_.tallies[node.payload];
        const Index first = length(model_.rows);
        for (const Range times : tally.times) model_.rows.push_back({times});
        for (const View& arg : node.args) {
            if (arity(arg.var) > 1) return false;
            if (arity(arg.var) == 0) {
                Range& times = model_.rows[first + constant_of(arg) - tally.lowest].allowed;
                times = {times.low - 1, times.high - 1};
                continue;
            }
            for_each_cell(arg, [&](auto& cell, Value value, bool /*holds*/) {
                const Value place = value - tally.lowest;
                if (place >= 0 && place < length(tally.times))
                    cell.entries.push_back({first + static_cast<Index>(place), 1});
            });
        }
        return entries_left_ >= 0;
    }

    bool add_row(const Network::Node& node) {
        Range allowed = node.allowed;
        if (node.kind == Kind::AtMostZero)
            allowed = allowed.low == 1 ? Range{-Network::kLargest, 0} : Range{1, Network::kLargest};
        Views terms;
        Value constant = node.constant;
        if (!expand(node.args, 1, terms, constant)) return false;
        std::map<Index, std::vector<Value>> amounts;  // by variable, and then by value
        for (const View& term : terms) {
            const Index x = numbers_[cones_.support(term.var)[0]];
            auto amount = amounts.try_emplace(x, model_.variables[x].size).first->second.begin();
            for_each_cell(term,
                          [&](auto& /*cell*/, Value value, bool /*holds*/) { *amount++ += value; });
        }
        Range reached{constant, constant};
        for (const auto& own : amounts)
            reached = {reached.low + std::ranges::min(own.second),
                       reached.high + std::ranges::max(own.second)};
        if (overlap_of(reached, allowed) == reached) return entries_left_ >= 0;
        double total = 0;
        double count = 0;
        for (const auto& [x, own] : amounts) {
            for (Index k = 0; k < length(own); ++k) {
                if (own[k] == 0) continue;
                model_.cells[model_.variables[x].first_cell + k].entries.push_back(
                    {length(model_.rows), own[k]});
                total += static_cast<double>(magnitude(own[k]));
                ++count;
            }
        }
        model_.rows.push_back(
            {{allowed.low - constant, allowed.high - constant}, count > 0 ? total / count : 1});
        return entries_left_ >= 0;
    }

    bool add_constraint(Index k) {
        const Network::Node& node = network_.nodes[k];
        if (k == distinct_ || k == network_.cost.var || arity(k) == 0) return true;
        if (node.kind == Kind::Tally) return add_tally(node);
        if (arity(k) == 1) {
            for_each_cell({k}, [](auto& cell, Value /*value*/, bool holds) {
                cell.is_allowed = cell.is_allowed && holds;
            });
            return entries_left_ >= 0;
        }
        if (node.kind == Kind::IsZero && node.allowed.high == 0 && node.args.size() == 2) {
            const bool is_first = node.args[0].scale > 0;
            View a = node.args[is_first ? 0 : 1];
            const View b = node.args[is_first ? 1 : 0].negated();
            a.offset += node.constant;
            if (is_plain(a) && is_plain(b)) {
                add_difference(a, b);
                return true;
            }
        }
        if (arity(k) == 2) return add_table(k, 1, false);
        return (node.kind == Kind::Sum || node.kind == Kind::AtMostZero) && add_row(node);
    }

    /// Costs of one table add up, and a conflict counts once.
    static void merge_edges(std::vector<Edge>& edges) {
        std::ranges::sort(edges);
        std::vector<Edge> merged;
        for (Edge edge : edges) {
            const Value weight =
                std::exchange(edge.weight, merged.empty() ? 0 : merged.back().weight);
            if (merged.empty() || edge != merged.back()) {
                merged.emplace_back(edge).weight = weight;
            } else if (edge.is_cost) {
                merged.back().weight += weight;
            }
        }
        edges = std::move(merged);
    }

    const Network& network_;
    const Store& store_;
    Cones cones_;
    std::vector<Index> numbers_;  // of the variables, by node
    PairwiseModel model_;
    std::map<std::vector<Value>, Index> tables_;
    Index distinct_ = kNone;
    std::int64_t entries_left_ = 120'000'000;
};

}  // namespace bimodal::detail
