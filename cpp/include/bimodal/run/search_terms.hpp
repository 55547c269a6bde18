// A stated search orders the solutions. It must not remove any.
#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <vector>

#include "bimodal/model/usage.hpp"
#include "bimodal/search/goal.hpp"

namespace bimodal::detail {

/// Whether the stated domains leave the function some arguments at which it is undefined.
inline bool may_be_undefined(const ModelData& model, const Relation& function) {
    const auto args = model.arguments_of(function);
    const auto constants = model.constants_of(function);
    const auto may_leave = [&](const View& index, Value size) {
        const Range bounds = model.bounds_of(index);
        return bounds.low < 0 || bounds.high >= size;
    };
    if (function.op == Op::Element)
        return may_leave(args[0], entry_count(args.size(), constants.size()));
    if (function.op == Op::Offset)
        return may_leave(args[0], constants[0]) || may_leave(args[1], constants[1]);
    if (!is_division(function.op)) return is_partial(function.op);
    const auto root = args[1].solve(0);
    return root && holds(model.domain_of(args[1].var), *root);
}

/// By node: whether using it rules out some values of its variables.
inline std::vector<bool> restricting_nodes(const ModelData& model) {
    std::vector<bool> restricts(model.nodes.size());
    for (VarId node = 1; node < length(model.nodes); ++node) {
        const Relation* definition = model.definition_of(node);
        if (definition == nullptr || !model.nodes[node].partial) continue;
        restricts[node] = may_be_undefined(model, *definition) ||
                          std::ranges::any_of(model.arguments_of(*definition),
                                              [&](const View& arg) { return restricts[arg.var]; });
    }
    return restricts;
}

/// Marks, besides the marked nodes, all that they are made of.
inline void mark_parts(const ModelData& model, std::vector<bool>& marked) {
    for_each_used_definition(
        model, [&](VarId node) -> bool { return marked[node]; },
        [&](const Relation& definition) {
            for (const View& arg : model.arguments_of(definition)) marked[arg.var] = true;
        });
}

/// To branch on an expression the solver must keep it defined, which only the model may ask for.
inline void check_search_terms(const ModelData& model, std::span<const Phase> phases) {
    const auto is_at_risk = [&](const Phase& phase) {
        return std::ranges::any_of(phase.terms,
                                   [&](const View& term) { return model.nodes[term.var].partial; });
    };
    if (std::ranges::none_of(phases, is_at_risk)) return;
    std::vector<bool> searched(model.nodes.size());
    for (const Phase& phase : phases) {
        for (const View& term : phase.terms) searched[term.var] = true;
    }
    std::vector<bool> used(model.nodes.size());
    if (model.objective) used[model.objective->term.var] = true;
    for (const Constraint& constraint : model.constraints) {
        used[constraint.result.var] = true;
        for (const View& arg : model.arguments_of(constraint.relation)) used[arg.var] = true;
    }
    mark_parts(model, searched);
    mark_parts(model, used);
    for (VarId node = 1; node < length(model.nodes); ++node) {
        const Relation* definition = model.definition_of(node);
        if (searched[node] && !used[node] && definition != nullptr &&
            may_be_undefined(model, *definition)) {
            throw std::invalid_argument(
                "a search term may divide by 0 or have an index outside its array, and no "
                "constraint uses it: narrow the domains, or equate it with a variable");
        }
    }
}

}  // namespace bimodal::detail
