// A model as plain data. Every front end builds one of these, and solvers are made from it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/engine/view.hpp"
#include "bimodal/model/operations.hpp"
#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

/// In a model, a view's `var` is a node. Node 0 is the number 0, so a constant is a view too.
constexpr View constant(Value value) { return {0, 1, value}; }
constexpr bool is_constant(const View& view) { return view.var == 0; }

struct Relation {
    Op op = Op::Holds;
    std::uint8_t option = 0;  // the algorithm of an AllDifferent, or one of the flags below
    Index constants = kNone;
    Index first_argument = 0;
    Index argument_count = 0;
};

/// Of an Or: it was written as an implication, which only matters for showing it.
inline constexpr std::uint8_t kWrittenAsImplication = 1;
/// Of a global constraint: its condition is also true whenever it holds.
inline constexpr std::uint8_t kExactCondition = 0x80;

/// A variable, or an expression over earlier nodes. An expression constrains nothing until a
/// constraint, the objective or a search uses it.
struct Node {
    enum Kind : std::uint8_t { Variable, Helper, Expression };

    Range bounds{0, 0};
    Kind kind = Helper;    // solutions are distinct over variables, not over helpers
    bool partial = false;  // an expression that has a partial function within it
    Index slot = 0;        // its place in a solution, or an expression's definition
    Index first_range = 0;
    Index range_count = 0;  // 0 if there are no holes
};

struct Constraint {
    Relation relation;
    View result = constant(1);  // of a function; a global constraint holds if this does
};

struct Objective {
    View term;
    bool maximise = false;

    /// What is minimised. The same turns a cost back into the objective's own sign.
    [[nodiscard]] View cost() const { return maximise ? term.negated() : term; }
    [[nodiscard]] Value signed_as_cost(Value value) const { return maximise ? -value : value; }
};

struct ModelData {
    std::vector<Node> nodes{Node{}};
    std::vector<Range> ranges;
    std::vector<View> arguments;
    std::vector<Constants> constants;
    std::vector<Relation> definitions;
    std::vector<Constraint> constraints;
    std::optional<Objective> objective;
    Index slot_count = 1;

    [[nodiscard]] std::span<const View> arguments_of(const Relation& relation) const {
        return std::span(arguments).subspan(relation.first_argument, relation.argument_count);
    }

    [[nodiscard]] std::span<const Value> constants_of(const Relation& relation) const {
        return relation.constants == kNone ? std::span<const Value>()
                                           : *constants[relation.constants];
    }

    /// Null for a variable.
    [[nodiscard]] const Relation* definition_of(VarId node) const {
        return nodes[node].kind == Node::Expression ? &definitions[nodes[node].slot] : nullptr;
    }

    [[nodiscard]] RangeSpan domain_of(VarId node) const {
        const Node& own = nodes[node];
        if (own.range_count == 0) return {&own.bounds, 1};
        return std::span(ranges).subspan(own.first_range, own.range_count);
    }

    [[nodiscard]] Range bounds_of(const View& view) const {
        return view.over(nodes[view.var].bounds);
    }

    void check_boolean(const View& term) const {
        const Range bounds = bounds_of(term);
        if (bounds.low >= 0 && bounds.high <= 1) return;
        throw std::invalid_argument(
            "expected a comparison or a 0/1 term, but this one ranges over " +
            std::to_string(bounds.low) + ".." + std::to_string(bounds.high));
    }

    void check_room_for_nodes(Wide count) const {
        check_limit(count + length(nodes) - 1, kMaxNodes, "variables and expressions in one model");
    }

    /// An empty set makes the model infeasible.
    View add_variable(RangeSpan domain, Node::Kind kind = Node::Variable) {
        check_room_for_nodes(1);
        Node node{.kind = kind, .slot = slot_count};
        if (domain.empty()) {
            const View never = constant(0);
            constraints.push_back({record(Op::Holds, {&never, 1})});
        } else {
            node.bounds = {checked(domain.front().low, "a value"),
                           checked(domain.back().high, "a value")};
        }
        if (domain.size() > 1) {
            check_limit(Wide{length(ranges)} + domain.size(), kMaxArguments,
                        "listed values in one model");
            node.first_range = length(ranges);
            node.range_count = length(domain);
            ranges.insert(ranges.end(), domain.begin(), domain.end());
        }
        nodes.push_back(node);
        ++slot_count;
        return {length(nodes) - 1};
    }

    View add_variable(Range range, Node::Kind kind = Node::Variable) {
        if (range.low > range.high) {
            throw std::invalid_argument("empty domain: the lower bound " +
                                        std::to_string(range.low) + " is above the upper bound " +
                                        std::to_string(range.high));
        }
        return add_variable(RangeSpan(&range, 1), kind);
    }

    Relation record(Op op, std::span<const View> args, Index constants_index = kNone,
                    std::uint8_t option = 0) {
        check_limit(Wide{length(arguments)} + args.size(), kMaxArguments, "terms in one model");
        const Relation relation{op, option, constants_index, length(arguments), length(args)};
        arguments.insert(arguments.end(), args.begin(), args.end());
        return relation;
    }
};

}  // namespace bimodal::detail
