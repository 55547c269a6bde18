// What a search works with: an engine, its brancher and learner, and what the methods share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/learning/learner.hpp"
#include "bimodal/portfolio/method.hpp"
#include "bimodal/portfolio/progress.hpp"
#include "bimodal/search/branching/brancher.hpp"
#include "bimodal/search/nogoods.hpp"
#include "bimodal/search/restarts.hpp"

namespace bimodal::detail {

/// An engine, with or without learning. The methods on it take turns, each from the root.
class Workspace {
  public:
    /// A heuristic engine moves among solutions that need not be the best, so the cost limit is
    /// not final in it.
    Workspace(Engine& own, ClauseStore* clauses, Audit* audit, const Goal& wanted, Progress& shared,
              std::uint64_t seed, bool heuristic)
        : engine(own),
          store(own.store()),
          goal(wanted),
          progress(shared),
          incumbent(heuristic ? own_incumbent_ : shared),
          brancher(own, wanted, seed) {
        if (clauses != nullptr) learner.emplace(own, *clauses, heuristic ? nullptr : audit);
        brancher.set_best(&incumbent.solution);
    }

    [[nodiscard]] bool is_heuristic() const { return &incumbent == &own_incumbent_; }

    /// Runs the propagators, the first time. Not in the constructor, so that the counters
    /// can be read if time runs out at the root.
    bool start() {
        if (!std::exchange(started_, true)) note_root(engine.start());
        return consistent_;
    }

    /// Goes back to the root, and makes what is known final there.
    bool restart() {
        if (!start()) return false;
        engine.pop_to(0);
        if (is_heuristic()) return true;
        const bool fits =
            !goal.cost || store.set_bounds(*goal.cost, progress.bound, progress.cost_limit - 1);
        note_root(fits &&
                  (!learner || (learner->add_clause() && learner->clauses().enforce_units())) &&
                  read_nogoods() && engine.propagate());
        if (consistent_ && learner && learner->clauses().is_crowded()) learner->clauses().reduce();
        return consistent_;
    }

    /// Passes on what the learner has just found, if that is short and all engines know its
    /// variables.
    void share_nogood() {
        if (is_heuristic() || learner->nogood_length() > progress.longest_shared ||
            length(progress.nogoods) >= kMostSharedNogoods)
            return;
        SharedNogood shared{learner->nogood_atoms()};
        if (std::ranges::all_of(shared.atoms,
                                [&](const Atom& atom) { return atom.var < goal.variable_count; }))
            progress.nogoods.push_back(std::move(shared));
    }

    /// With every variable fixed.
    void read_solution(std::vector<Value>& values) const {
        values.resize(goal.variable_count);
        for (VarId x = 0; x < goal.variable_count; ++x) values[x] = store.min(x);
        store.watchdog().spend(store.count());
    }

    /// After a method has returned a solution.
    void copy_found(std::vector<Value>& values) const {
        if (!is_heuristic()) return read_solution(values);
        values = incumbent.solution;
    }

    [[nodiscard]] Value cost_of_found() const {
        return is_heuristic() ? goal.cost_of(incumbent.solution) : store.min(*goal.cost);
    }

    /// After a gain: the decision that asks for more than one unit, if there is room.
    [[nodiscard]] std::optional<Atom> objective_step() const {
        if (progress.step.is_zero() || store.fixed(*goal.cost)) return std::nullopt;
        const View& cost = *goal.cost;
        return at_most(cost, progress.step.from_above({store.min(cost), store.max(cost)}));
    }

    Engine& engine;
    Store& store;
    const Goal& goal;
    Progress& progress;
    Incumbent& incumbent;  // what a search follows, and must beat
    Brancher brancher;
    std::optional<Learner> learner;
    Nogoods* nogoods = nullptr;  // if it restarts without a learner

  private:
    bool read_nogoods() {
        for (; nogoods_read_ < progress.nogoods.size(); ++nogoods_read_) {
            const auto& [atoms, is_foreign] = progress.nogoods[nogoods_read_];
            const bool consistent = learner
                                        ? !is_foreign || learner->clauses().forbid(atoms)
                                        : atoms.size() != 1 || store.enforce(atoms[0].opposite());
            if (!consistent) return false;
        }
        return true;
    }

    void note_root(bool consistent) {
        consistent_ = consistent;
        if (!consistent) ++progress.stats.failures;
        if (consistent && goal.cost)
            progress.bound = std::max(progress.bound, store.min(*goal.cost));
    }

    Incumbent own_incumbent_;
    std::size_t nogoods_read_ = 0;
    bool started_ = false;
    bool consistent_ = true;
};

struct SearchSettings {
    RestartPolicy restarts;
    bool automatic = false;  // the solver varies its branching; needs restarts
    Index variant = 0;       // solvers on several threads start at different turns
    bool by_belief = false;
};

}  // namespace bimodal::detail
