// A way of searching, and what it works with. The portfolio gives several their turns.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/learning/learner.hpp"
#include "bimodal/search/brancher.hpp"
#include "bimodal/search/budget.hpp"
#include "bimodal/search/nogoods.hpp"
#include "bimodal/search/restarts.hpp"

namespace bimodal::detail {

/// What the methods of one solver share.
struct Progress {
    Stats stats;
    std::vector<Value> solution;       // of all the store's variables; with a cost, the cheapest
    Value cost_limit = kMaxValue + 1;  // a solution must cost less
    Value bound = -kMaxValue;          // no solution costs less
    /// After each gain the next run first asks for twice as much, so that a wide objective is not
    /// walked down one unit at a time.
    Size leap = 0;
};

/// An engine, with or without learning. The methods on it take turns, each from the root.
class Workspace {
  public:
    Workspace(Engine& own, ClauseStore* clauses, Audit* audit, const Goal& wanted, Progress& shared,
              std::uint64_t seed)
        : engine(own),
          store(own.store()),
          goal(wanted),
          progress(shared),
          brancher(own, wanted, seed) {
        if (clauses != nullptr) learner.emplace(own, *clauses, audit);
        brancher.set_best(&shared.solution);
    }

    /// Runs the propagators, the first time. Not in the constructor, so that the counters
    /// can be read if time runs out at the root.
    bool start() {
        if (!std::exchange(started_, true)) note_root(engine.start());
        return consistent_;
    }

    /// Goes back to the root, and makes what is known of the cost final there.
    bool restart() {
        if (!start()) return false;
        engine.pop_to(0);
        const bool fits =
            !goal.cost || store.set_bounds(*goal.cost, progress.bound, progress.cost_limit - 1);
        note_root(fits &&
                  (!learner || (learner->add_clause() && learner->clauses().enforce_units())) &&
                  engine.propagate());
        if (consistent_ && learner && learner->clauses().is_crowded()) learner->clauses().reduce();
        return consistent_;
    }

    /// The decision that asks for the leap, if there is room for one.
    [[nodiscard]] std::optional<Atom> leap() const {
        if (progress.leap == 0 || store.fixed(*goal.cost)) return std::nullopt;
        const View& cost = *goal.cost;
        const Size room = distance(store.min(cost), store.max(cost));
        return at_most(cost, step_down(store.max(cost), std::min(progress.leap, room / 2 + 1)));
    }

    Engine& engine;
    Store& store;
    const Goal& goal;
    Progress& progress;
    Brancher brancher;
    std::optional<Learner> learner;
    Nogoods* nogoods = nullptr;  // if it restarts without a learner

  private:
    void note_root(bool consistent) {
        consistent_ = consistent;
        if (!consistent) ++progress.stats.failures;
        if (consistent && goal.cost)
            progress.bound = std::max(progress.bound, store.min(*goal.cost));
    }

    bool started_ = false;
    bool consistent_ = true;
};

struct SearchSettings {
    RestartPolicy restarts;
    bool automatic = false;  // the solver varies its branching; needs restarts
    Index variant = 0;       // solvers on several threads start at different turns
};

class Method {
  public:
    Method() = default;
    Method(const Method&) = delete;
    Method& operator=(const Method&) = delete;
    virtual ~Method() = default;

    /// A solution is in the store when this returns one. Unless it rests, it is the next to run.
    virtual Outcome run(Budget budget) = 0;

    /// From 0 to 1: how well, by its own signs, it suits the model.
    [[nodiscard]] virtual double promise() const { return 1; }
};

}  // namespace bimodal::detail
