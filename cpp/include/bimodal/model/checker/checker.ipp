// Checking a solution, node by node and then constraint by constraint.

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/checker/checker.hpp"
#include "bimodal/model/checker/globals.hpp"
#include "bimodal/model/usage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION Checker::Checker(const ModelData& model, Views assumed)
    : model_(model),
      assumed_(std::move(assumed)),
      is_used_(model.nodes.size()),
      values_(model.nodes.size()),
      work_(length(model.nodes)) {
    const auto use = [&](const Relation& relation) {
        for (const View& arg : model.arguments_of(relation)) is_used_[arg.var] = true;
        work_ += 8 + relation.argument_count;
        if (!is_function(relation.op)) work_ += length(model.constants_of(relation));
    };
    for (const View& boolean : assumed_) is_used_[boolean.var] = true;
    if (model.objective) is_used_[model.objective->term.var] = true;
    for (const Constraint& constraint : model.constraints) {
        is_used_[constraint.result.var] = true;
        use(constraint.relation);
    }
    for_each_used_definition(model, [&](VarId node) -> bool { return is_used_[node]; }, use);
}

/// A global constraint is 1 if it holds. Empty where a function is undefined.
BIMODAL_DEFINITION std::optional<Value> Checker::evaluate(const Relation& relation) {
    const auto args = model_.arguments_of(relation);
    arguments_.resize(args.size());
    std::ranges::transform(args, arguments_.begin(), [&](const View& arg) { return value(arg); });
    const auto constants = model_.constants_of(relation);
    if (!is_function(relation.op))
        return checker::is_kept(relation.op, arguments_, constants) ? 1 : 0;
    const std::optional<Wide> result = checker::value_of(relation.op, arguments_, constants);
    return result && in_range(*result) ? std::optional(static_cast<Value>(*result)) : std::nullopt;
}

/// Whether the constraint says what its result is, and not just what follows from it.
inline bool defines_result(const Constraint& constraint) {
    const Relation& relation = constraint.relation;
    return is_function(relation.op) || (relation.option & kExactCondition) != 0;
}

BIMODAL_DEFINITION bool Checker::is_kept(const Constraint& constraint) {
    const Value result = value(constraint.result);
    return (result == 0 && !defines_result(constraint)) || evaluate(constraint.relation) == result;
}

BIMODAL_DEFINITION std::optional<std::string> Checker::fault_of(const Found& found) {
    for (VarId node = 1; node < length(model_.nodes); ++node) {
        const Relation* definition = model_.definition_of(node);
        if (definition == nullptr) {
            const Index slot = model_.nodes[node].slot;
            values_[node] = found.values[slot];
            if (!holds(model_.domain_of(node), values_[node]))
                return "variable " + std::to_string(slot - 1) + " is outside its domain";
        } else if (is_used_[node]) {
            const std::optional<Value> own = evaluate(*definition);
            if (!own)
                return std::string("an expression (") + name_of(definition->op) + ") is undefined";
            values_[node] = *own;
        }
    }
    for (Index k = 0; k < length(model_.constraints); ++k) {
        if (is_kept(model_.constraints[k])) continue;
        const Relation* shown = &model_.constraints[k].relation;
        if (shown->op == Op::Holds) {
            const Relation* inner = model_.definition_of(model_.arguments_of(*shown)[0].var);
            shown = inner == nullptr ? shown : inner;
        }
        return "constraint " + std::to_string(k) + " (" + name_of(shown->op) + ") is broken";
    }
    for (Index k = 0; k < length(assumed_); ++k) {
        if (value(assumed_[k]) != 1) return "assumption " + std::to_string(k) + " is broken";
    }
    if (model_.objective && found.objective != value(model_.objective->term))
        return "the objective is not that of the values";
    return std::nullopt;
}

BIMODAL_DEFINITION void Checker::require(const Found& found) {
    if (const auto fault = fault_of(found))
        throw std::logic_error("internal error in Bimodal: it found a solution in which " + *fault +
                               ". Please report this, with the model");
}

/// Gives a variable without a hint the value that a constraint over earlier nodes leaves it.
BIMODAL_DEFINITION bool Checker::derive(VarId helper, const Constraint& constraint) {
    if (std::ranges::any_of(model_.arguments_of(constraint.relation),
                            [&](const View& arg) { return arg.var >= helper; }))
        return false;
    const std::optional<Value> result = evaluate(constraint.relation);
    const std::optional<Value> own = result ? constraint.result.solve(*result) : std::nullopt;
    values_[helper] = own.value_or(0);
    return own.has_value();
}

BIMODAL_DEFINITION std::optional<Found> Checker::solution_of(
    std::span<const std::pair<View, Value>> hints) {
    std::optional<Judgement> judged = judge(hints);
    if (!judged || !judged->broken.empty() || fault_of(judged->found)) return std::nullopt;
    return std::move(judged->found);
}

BIMODAL_DEFINITION std::optional<Checker::Judgement> Checker::judge(
    std::span<const std::pair<View, Value>> hints) {
    std::vector<bool> is_hinted(model_.nodes.size());
    for (const auto& [term, wanted] : hints) {
        const std::optional<Value> own = term.solve(wanted);
        if (!own || is_constant(term) || is_hinted[term.var]) continue;
        is_hinted[term.var] = true;
        values_[term.var] = *own;
    }
    std::vector<const Constraint*> definers(model_.nodes.size());
    for (const Constraint& constraint : model_.constraints) {
        if (defines_result(constraint)) definers[constraint.result.var] = &constraint;
    }
    std::vector<bool> is_undefined(model_.nodes.size());
    const auto has_undefined = [&](const Relation& relation) {
        return std::ranges::any_of(model_.arguments_of(relation),
                                   [&](const View& arg) -> bool { return is_undefined[arg.var]; });
    };
    Found found{Assignment(model_.slot_count), {}};
    for (VarId node = 1; node < length(model_.nodes); ++node) {
        const Node& own = model_.nodes[node];
        if (const Relation* definition = model_.definition_of(node)) {
            if (!is_used_[node]) continue;
            const std::optional<Value> result =
                has_undefined(*definition) ? std::nullopt : evaluate(*definition);
            is_undefined[node] = !result;
            values_[node] = result.value_or(own.bounds.low);
            continue;
        }
        if (!is_hinted[node] && own.bounds.size() == 1) {
            values_[node] = own.bounds.low;
        } else if (!is_hinted[node] &&
                   (definers[node] == nullptr || !derive(node, *definers[node]))) {
            return std::nullopt;
        }
        if (!holds(model_.domain_of(node), values_[node])) return std::nullopt;
        found.values[own.slot] = values_[node];
    }
    if (model_.objective && !is_undefined[model_.objective->term.var])
        found.objective = value(model_.objective->term);
    std::vector<Index> broken;
    for (Index k = 0; k < length(model_.constraints); ++k) {
        const Constraint& constraint = model_.constraints[k];
        if (has_undefined(constraint.relation) || is_undefined[constraint.result.var] ||
            !is_kept(constraint))
            broken.push_back(k);
    }
    return Judgement{std::move(found), std::move(broken)};
}

}  // namespace bimodal::detail
