// What the methods of one solver share.
#pragma once

#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/variable.hpp"
#include "bimodal/portfolio/objective_step.hpp"
#include "bimodal/portfolio/statistics.hpp"

namespace bimodal::detail {

struct Incumbent {
    std::vector<Value> solution;       // of all the store's variables; with a cost, the cheapest
    Value cost_limit = kMaxValue + 1;  // a solution must cost less
};

/// No solution that is still wanted has all these atoms.
struct SharedNogood {
    std::vector<Atom> atoms;
    bool is_foreign = false;  // it is from another solver
};

inline constexpr Index kMostSharedNogoods = 100'000;

/// In `Progress::relaxed`.
inline constexpr Value kUndecided = kMaxValue + 1;

/// What a complete search has spent.
struct Effort {
    double work = 0;
    double failures = 0;
};

struct Progress : Incumbent {
    Stats stats;
    Value bound = -kMaxValue;  // no solution costs less
    ObjectiveStep step;        // of the complete searches
    Effort without_learning;
    Effort with_learning;
    double lbd = 1;              // of the clauses that the complete search has lately learned
    std::vector<Value> relaxed;  // by variable: its value in a recent solution of the relaxation
    std::vector<SharedNogood> nogoods;
    Index longest_shared = 0;
};

}  // namespace bimodal::detail
