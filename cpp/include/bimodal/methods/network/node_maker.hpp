// Makes the nodes that compute a flat model's constraints.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/network/network.hpp"
#include "bimodal/presolve/conditions.hpp"
#include "bimodal/presolve/counting_constraints.hpp"

namespace bimodal::detail {

/// Its functions take views of flat variables that already have a node.
class NodeMaker {
  public:
    using Kind = Network::Kind;

    NodeMaker(const FlatModel& flat, Network& network, Watchdog& watchdog)
        : flat_(flat),
          network_(network),
          watchdog_(watchdog),
          terms_(flat.variable_count(), View{kNone}) {
        terms_[0] = {add({Kind::Sum, {}, 0, {0, 0}})};
    }

    [[nodiscard]] bool is_too_large() const { return room_ < 0; }
    [[nodiscard]] bool knows(VarId x) const { return terms_[x].var != kNone; }

    [[nodiscard]] View term(const View& view) const {
        const View& own = terms_[view.var];
        return {own.var, view.scale * own.scale, view.at(own.offset)};
    }

    void add_input(VarId x, const View& place) {
        terms_[x] = {add({Kind::Input, {}, 0, hull({x, place.scale})}), place.scale};
        network_.inputs.push_back({terms_[x].var, place.var, x});
    }

    /// The node is the value of `result`, which it defines if that has no node yet.
    void equate(Index node, const View& result) {
        if (is_constant(result) || !knows(result.var)) network_.nodes[node].allowed = hull(result);
        if (is_constant(result)) return;
        if (knows(result.var)) {
            add({Kind::Sum, {{node}, term(result.negated())}, 0, {0, 0}});
            return;
        }
        terms_[result.var] = {node, result.scale, -result.scale * result.offset};
        if (const RangeSpan values = flat_.domain(result.var);
            values.size() > 1 && hull(result).size() <= kLongestTable)
            equate(unary({result.var}, [&](Value x) { return holds(values, x) ? 1 : 0; }),
                   constant(1));
    }

    /// Of the summands but the one of `skipped`.
    Index sum(Kind kind, const FlatLinear& linear, VarId skipped = kNone) {
        Views terms;
        for (const auto [x, coefficient] : linear.summands) {
            if (x != skipped) terms.push_back({x, coefficient});
        }
        return sum(kind, terms, static_cast<Value>(linear.constant));
    }

    void require(const FlatLinear& linear) {
        const bool holds = linear.boolean.offset == 1;
        const Index node = sum(linear.equality && !holds ? Kind::IsZero : Kind::Sum, linear);
        network_.nodes[node].allowed = linear.equality ? Range{0, 0}
                                       : holds         ? Range{-Network::kLargest, 0}
                                                       : Range{1, Network::kLargest};
    }

    Index function(const Primitive& primitive) {
        const Views& args = primitive.args;
        if (primitive.op == Op::Or) {
            Views negated;
            for (const View& arg : args) negated.push_back(arg.negated());
            return sum(Kind::AtMostZero, negated, 1);
        }
        if (primitive.op == Op::Max) return add({Kind::Max, terms_of(args)});
        if (primitive.op == Op::Element && primitive.constants)
            return look_up(args[0], primitive.constants);
        if (primitive.op == Op::Member && primitive.values().size() <= kMostEnds &&
            hull(args[0]).size() > kLongestScanned)
            return member(args[0], ranges_in(primitive.values()));
        const auto evaluate = evaluator(primitive);
        const auto open = std::ranges::find_if_not(args, is_constant);
        if (open == args.end() || !std::all_of(open + 1, args.end(), is_constant) ||
            flat_.hull(open->var).size() > kLongestTable) {
            network_.functions.push_back(evaluate);
            return add({Kind::Function,
                        terms_of(args),
                        0,
                        {-Network::kLargest, Network::kLargest},
                        length(network_.functions) - 1});
        }
        std::vector<Value> values;
        for (const View& arg : args) values.push_back(arg.offset);
        return unary({open->var}, [&](Value x) {
            values[open - args.begin()] = open->at(x);
            return evaluate(values);
        });
    }

    /// The least value of `x` that keeps the rows, each of which limits it from below.
    void define_slack(const View& x, std::span<const FlatLinear* const> rows) {
        Views floors{term(constant(hull(x).low))};
        for (const FlatLinear* row : rows) {
            const bool holds = row->boolean.offset == 1;
            floors.push_back({sum(Kind::Sum, *row, x.var), holds ? 1 : -1, holds ? 0 : 1});
        }
        equate(add({Kind::Max, std::move(floors)}), x);
    }

    Views take_terms() { return std::move(terms_); }

    /// How many of the terms have the value.
    Index count(std::span<const View> terms, Value value) {
        Views booleans;
        for (const View& own : terms) {
            if (own.solve(value)) booleans.push_back({equality(own.var, *own.solve(value))});
        }
        return add({Kind::Sum, std::move(booleans)});
    }

    /// Which of the terms has the value, if just one has.
    Index place_of(std::span<const View> terms, Value value) {
        Views places;
        for (Index k = 1; k < length(terms); ++k) {
            if (const auto own = terms[k].solve(value))
                places.push_back({equality(terms[k].var, *own), k});
        }
        return add({Kind::Sum, std::move(places)});
    }

    void tally(const CountingConstraint& structure) {
        Range all{kMaxValue, -kMaxValue};
        for (const View& own : structure.terms) all = hull_of(all, hull(own));
        if (structure.terms.empty() || !afford(all.size())) return;
        Network::Tally& tally = network_.tallies.emplace_back(
            Network::Tally{all.low, std::vector(all.size(), structure.usual_load())});
        for (const auto& [value, times] : structure.listed_loads(flat_)) {
            if (holds({&all, 1}, value)) tally.times[value - all.low] = times;
        }
        add({Kind::Tally, terms_of(structure.terms), 0, {0, 0}, length(network_.tallies) - 1});
    }

    /// A look-up by all the table's terms, which is 1 for a row; or by all but the last, which
    /// gives that. kNone if the table would be too large, or the last does not follow from the
    /// others.
    Index look_up_row(const Primitive& table, bool gives_last) {
        const Index width = length(table.args);
        Views key;
        std::vector<Value> signature{gives_last ? hull(table.args.back()).low - 1 : 0,
                                     gives_last ? 1 : 0};
        Value size = 1;
        for (const View& own : std::span(table.args).first(gives_last ? width - 1 : width)) {
            const Range range = hull(own);
            if (range.size() > kLongestSharedTable / size || reach(range) > kMaxNodes) return kNone;
            key.push_back({own.var, own.scale * size, (own.offset - range.low) * size});
            size *= static_cast<Value>(range.size());
            signature.insert(signature.end(), {range.low, range.high});
        }
        const auto [known, is_new] =
            row_tables_.try_emplace({table.constants.get(), signature}, kNone);
        if (is_new) known->second = tabulate_rows(table, gives_last, signature, size);
        if (known->second == kNone) return kNone;
        const Index node = sum(Kind::LookUp, key, 0);
        network_.nodes[node].payload = known->second;
        return node;
    }

  private:
    static constexpr Size kLongestTable = 1 << 16;
    static constexpr Size kLongestScanned = 1 << 14;
    static constexpr std::size_t kMostEnds = 2048;
    static constexpr Size kLongestSharedTable = 1 << 20;

    [[nodiscard]] Range hull(const View& view) const { return view.over(flat_.hull(view.var)); }

    bool afford(Size entries) {
        watchdog_.spend(static_cast<std::int64_t>(std::min<Size>(entries, 1 << 20)));
        room_ -= static_cast<std::int64_t>(std::min<Size>(entries, Size{1} << 32));
        return room_ >= 0;
    }

    Index add(Network::Node node) {
        afford(16 + 4 * node.args.size());
        network_.nodes.push_back(std::move(node));
        return length(network_.nodes) - 1;
    }

    [[nodiscard]] Views terms_of(std::span<const View> views) const {
        Views terms;
        for (const View& view : views) terms.push_back(term(view));
        return terms;
    }

    Index sum(Kind kind, const Views& views, Value constant) {
        Network::Node node{kind, terms_of(views), constant};
        for (const View& view : views) {
            if (kind == Kind::Sum)
                node.unit = std::max(node.unit, hull(view).high - hull(view).low);
        }
        return add(std::move(node));
    }

    Index equality(VarId x, Value value) {
        const auto [known, is_new] = equalities_.try_emplace({x, value});
        if (is_new) known->second = sum(Kind::IsZero, {{x}}, -value);
        return known->second;
    }

    /// As comparisons, so that its thresholds can be read.
    Index member(const View& x, RangeSpan ranges) {
        Views steps;
        for (const Range range : ranges) {
            const Range own = overlap_of(range, hull(x));
            if (own.low > own.high) continue;
            steps.push_back({sum(Kind::AtMostZero, {x}, -own.high), -1});
            steps.push_back({sum(Kind::AtMostZero, {x}, 1 - own.low)});
        }
        return add({Kind::AtMostZero, std::move(steps), 1});
    }

    Index look_up(const View& index, const Constants& array) {
        const auto [known, is_new] = arrays_.try_emplace(array.get(), length(network_.tables));
        if (is_new) {
            std::vector<Value>& table = network_.tables.emplace_back(*array);
            for (Value& entry : table)
                entry = std::clamp(entry, -Network::kLargest, Network::kLargest);
            afford(table.size());
        }
        const Index node = sum(Kind::LookUp, {index}, 0);
        network_.nodes[node].payload = known->second;
        return node;
    }

    template <class Image>
    Index unary(const View& x, Image image) {
        const Range range = hull(x);
        std::vector<Value>& table = network_.tables.emplace_back();
        if (afford(range.size()))
            for_each_in({&range, 1}, [&](Value value) { table.push_back(image(value)); });
        const Index node = sum(Kind::LookUp, {x}, -range.low);
        network_.nodes[node].payload = length(network_.tables) - 1;
        return node;
    }

    /// `signature` is the entry for no row, whether it gives the last, and the ends of each term.
    Index tabulate_rows(const Primitive& table, bool gives_last, std::span<const Value> signature,
                        Value size) {
        if (!afford(size + table.values().size())) return kNone;
        std::vector<Value> entries(size, signature[0]);
        for (auto rows = table.values(); !rows.empty(); rows = rows.subspan(table.args.size())) {
            Value place = 0;
            Index t = length(signature) / 2 - 2;
            for (; t >= 0 && signature[2 * t + 2] <= rows[t] && rows[t] <= signature[2 * t + 3];
                 --t)
                place = place * (signature[2 * t + 3] - signature[2 * t + 2] + 1) + rows[t] -
                        signature[2 * t + 2];
            const Value entry = gives_last ? rows[table.args.size() - 1] : 1;
            if (t >= 0 || entry < signature[0] || magnitude(entry) > Network::kLargest) continue;
            if (entries[place] != signature[0] && entries[place] != entry) return kNone;
            entries[place] = entry;
        }
        network_.tables.push_back(std::move(entries));
        return length(network_.tables) - 1;
    }

    /// Of a global constraint: whether it holds.
    [[nodiscard]] std::function<Value(std::span<const Value>)> evaluator(
        const Primitive& primitive) const {
        const Op op = primitive.op;
        if (op == Op::Verdict || !is_function(op)) {
            Primitive verdict{Op::Verdict,
                              {},
                              {},
                              primitive.constants,
                              op == Op::Verdict ? primitive.option : static_cast<std::uint8_t>(op)};
            return [judge = judge_of(verdict), work = length(primitive.values()),
                    &watchdog = watchdog_](std::span<const Value> values) {
                watchdog.spend(work);
                return judge(values) ? 1 : 0;
            };
        }
        return [op, constants = primitive.constants](std::span<const Value> values) {
            Wide result = 0;
            if (op == Op::Times) {
                result = Wide{values[0]} * values[1];
            } else if (!is_division(op) || values[1] != 0) {
                result = compute(op, values,
                                 constants ? std::span(*constants) : std::span<const Value>());
            }
            return static_cast<Value>(
                std::clamp<Wide>(result, -Network::kLargest, Network::kLargest));
        };
    }

    const FlatModel& flat_;
    Network& network_;
    Watchdog& watchdog_;
    Views terms_;  // of nodes, by flat variable
    std::map<std::pair<VarId, Value>, Index> equalities_;
    std::map<std::pair<const void*, std::vector<Value>>, Index> row_tables_;
    std::map<const void*, Index> arrays_;
    std::int64_t room_ = 50'000'000;  // in words of memory, roughly
};

}  // namespace bimodal::detail
