// A model compiled for one kind of engine, with what a search needs to know of it.
#pragma once

#include <algorithm>

#include "bimodal/post/posted_model.hpp"
#include "bimodal/run/settings.hpp"
#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

/// The terms that need a variable, besides those in constraints.
inline Views used_terms(const ModelData& model, const Settings& settings) {
    Views terms;
    if (model.objective) terms.push_back(model.objective->term);
    for (const Phase& phase : settings.search) {
        for (const View& term : phase.terms) {
            if (model.definition_of(term.var) != nullptr || term.scale != 1 || term.offset != 0)
                terms.push_back(term);
        }
    }
    return terms;
}

inline Goal goal_of(const ModelData& model, const CompiledModel& compiled,
                    const Settings& settings) {
    Goal goal{settings.search, {}, {}, {}};
    if (is_optimising(model, settings)) goal.cost = compiled.locate(model.objective->cost());
    compiled.describe(goal);
    for (Phase& phase : goal.phases) {
        for (View& term : phase.terms) term = compiled.locate(term);
    }
    for (const auto& [term, value] : settings.hints) {
        const auto own = term.solve(value);
        if (!own || !compiled.knows(term.var)) continue;
        const View place = compiled.locate({term.var});
        // Both branches on a helper may hold the same solution.
        if (settings.task != Task::Solve &&
            !std::ranges::binary_search(goal.distinguishing, place.var))
            continue;
        if (const auto x = place.solve(*own)) goal.hints.push_back({place.var, Atom::Equal, *x});
    }
    if (settings.task != Task::Solve) goal.structure = nullptr;

    return goal;
}

inline CompileSettings compile_settings(const ModelData& model, const Settings& settings,
                                        EngineKind kind) {
    CompileSettings own = settings.compile;
    own.kind = kind;
    if (is_optimising(model, settings)) own.cost = model.objective->cost();
    for (const Phase& phase :
         kind == EngineKind::Heuristic ? std::span(settings.search) : std::span<const Phase>())
        own.searched.insert(own.searched.end(), phase.terms.begin(), phase.terms.end());
    return own;
}

/// A model compiled once, with or without learning, and ready to be searched.
struct Instance {
    Instance(const ModelData& model, const Settings& settings, const Views& also_used,
             EngineKind kind, Progress& progress, Watchdog& watchdog)
        : compiled(model, also_used, compile_settings(model, settings, kind), watchdog),
          goal(goal_of(model, compiled, settings)),
          workspace(
              compiled.engine(), compiled.clauses(), settings.audit, goal, progress,
              settings.seed + (is_heuristic(kind) ? static_cast<std::uint64_t>(kind) << 48U : 0),
              is_heuristic(kind)) {}

    CompiledModel compiled;
    Goal goal;
    Workspace workspace;
};

}  // namespace bimodal::detail
