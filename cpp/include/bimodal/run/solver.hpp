// One thread's solver for a model: the engine and its search.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/compile/compile.hpp"
#include "bimodal/run/settings.hpp"
#include "bimodal/search/searcher.hpp"

namespace bimodal::detail {

class Solver {
  public:
    Solver(const ModelData& model, const Settings& settings, Watchdog& watchdog)
        : compiled_(model, used_terms(model, settings), settings.compile, watchdog),
          objective_(model.objective ? std::optional(compiled_.locate(model.objective->term))
                                     : std::nullopt),
          searcher_(compiled_.engine(), goal(model, settings), search_settings(settings)) {}

    Searcher& searcher() { return searcher_; }

    /// These two describe the solution that the searcher has just returned.
    [[nodiscard]] Assignment assignment() const { return compiled_.assignment(); }

    [[nodiscard]] std::optional<Value> objective() const {
        return objective_ ? std::optional(compiled_.engine().store().value(*objective_))
                          : std::nullopt;
    }

    [[nodiscard]] Stats stats() const {
        Stats stats = searcher_.stats();
        stats.propagations = compiled_.engine().propagations();
        return stats;
    }

  private:
    static constexpr double kFailuresInShortestRun = 100;

    static Views used_terms(const ModelData& model, const Settings& settings) {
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

    static SearchSettings search_settings(const Settings& settings) {
        const bool automatic = settings.search.empty() || settings.free_search;
        const RestartPolicy usual{automatic ? RestartPolicy::Luby : RestartPolicy::Never,
                                  kFailuresInShortestRun};
        const RestartPolicy restarts = settings.restarts.value_or(usual);
        return {settings.seed, restarts, automatic && restarts.kind != RestartPolicy::Never,
                settings.variant};
    }

    [[nodiscard]] Goal goal(const ModelData& model, const Settings& settings) const {
        Goal goal{settings.search, {}, compiled_.distinguishing(), {}};
        for (Phase& phase : goal.phases) {
            for (View& term : phase.terms) term = compiled_.locate(term);
        }
        for (const auto& [term, value] : settings.hints) {
            const auto own = term.solve(value);
            if (!own || !compiled_.knows(term.var)) continue;
            const View place = compiled_.locate({term.var});
            // Both branches on a helper may hold the same solution.
            if (settings.task != Task::Solve &&
                !std::ranges::binary_search(goal.distinguishing, place.var))
                continue;
            if (const auto x = place.solve(*own))
                goal.hints.push_back({place.var, Atom::Equal, *x});
        }
        if (objective_ && model.objective && settings.task == Task::Solve) {
            goal.cost = model.objective->maximise ? objective_->negated() : *objective_;
        }
        return goal;
    }

    CompiledModel compiled_;
    std::optional<View> objective_;
    Searcher searcher_;
};

}  // namespace bimodal::detail
