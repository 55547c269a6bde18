// The methods that a solver has, and how much of the work each gets.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>

#include "bimodal/run/settings.hpp"
#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/search/core_search.hpp"
#include "bimodal/search/neighbourhoods/neighbourhood_search.hpp"
#include "bimodal/search/proposals.hpp"
#include "bimodal/search/relaxation/branch_and_cut.hpp"
#include "bimodal/search/tree_search.hpp"

namespace bimodal::detail {

/// All that a share may depend on. It is counted work and never the clock, so that a seed repeats.
struct Situation {
    bool automatic = false;        // the search is the solver's own
    bool one_tree = false;         // it must not restart: it lists solutions, or hands out pieces
    bool plain = false;            // methods without learning may run
    bool learning = false;         // methods with learning may run
    bool improving = false;        // there is a cost, and a solution
    bool struggling = false;       // failures have mounted
    bool guided = false;           // the cost is that of an assignment, a flow or a tour
    bool penalties = false;        // the cost is a sum
    std::uint64_t turns = 0;       // of all methods
    double promise = 1;            // what this method says of itself
    double fruitless = 0;          // turns of this method since it last made progress
    double age_of_best = 0;        // the work since the last gain, over the work before it
    double price_of_learning = 1;  // the work of a failure with learning, over that of one without
};

struct MethodEntry {
    const char* name;
    EngineKind engine;
    std::unique_ptr<Method> (*make)(Workspace& workspace, SearchSettings settings);
    /// Of the work, beside the others' shares. At 0 it does not run.
    double (*share)(const Situation& now);
    /// Whether it makes the leap after a gain.
    bool leaps = false;
};

template <class M>
std::unique_ptr<Method> make_method(Workspace& workspace, SearchSettings settings) {
    return std::make_unique<M>(workspace, settings);
}

inline double share_of_proposals(const Situation& now) {
    return now.automatic && now.guided ? 1 / (1 + now.fruitless / 2) : 0;
}

inline double share_of_plain_tree(const Situation& now) {
    if (!now.plain) return 0;
    if (now.automatic && now.guided && now.improving) return 0.1;
    return now.learning ? 0.4 : 1;
}

inline double share_of_learning_tree(const Situation& now) {
    return now.one_tree && !now.plain ? 1 : 0;
}

/// Where explaining takes far longer than propagating, the clauses seldom make up for it.
inline double thrift(const Situation& now) {
    return std::clamp(std::pow(3 / now.price_of_learning, 2), 0.15, 1.0);
}

/// Clauses that rest on nearly every decision rule out little more than backtracking does.
inline double share_of_conflicts(const Situation& now) {
    if (!now.learning || (now.one_tree && !now.plain)) return 0;
    return (now.promise < 0.2 ? 0.35 : 0.7) * thrift(now);
}

/// A method that only improves gets less and less while it does not, and the more so if the best
/// solution is old: then it is likely to be the optimum, and a proof is what is missing.
inline double while_it_pays(const Situation& now, double share) {
    return now.improving && now.automatic
               ? share / (1 + std::min(now.age_of_best, 5.0) * now.fruitless / 100)
               : 0;
}

inline double share_of_plain_neighbourhoods(const Situation& now) {
    return now.plain ? while_it_pays(now, 1.3) : 0;
}

inline double share_of_learning_neighbourhoods(const Situation& now) {
    return now.learning ? while_it_pays(now, 0.3 * thrift(now)) : 0;
}

inline double share_of_cores(const Situation& now) {
    if (!now.automatic || !now.learning || !now.penalties) return 0;
    return (now.improving ? 0.3 : 0.1) * now.promise * thrift(now);
}

/// A relaxation that closes most of the gap is worth nearly all of the work.
inline double share_of_relaxation(const Situation& now) {
    const bool due = now.struggling || (now.guided && now.turns > 0);
    if (!due || !now.automatic || now.one_tree || now.promise == 0) return 0;
    return std::max(0.02, 3 * std::pow(now.promise, 6)) * (now.guided ? 3 : 1);
}

inline constexpr Index kPlainTree = 1;
inline constexpr Index kLearningTree = 2;
inline constexpr Index kConflictDriven = 3;

/// Of two that are due alike, the earlier goes first.
inline constexpr auto kPortfolio = std::to_array<MethodEntry>({
    {"proposals", EngineKind::Plain, make_method<ProposalSearch>, share_of_proposals},
    {"depth first", EngineKind::Plain, make_method<TreeSearch>, share_of_plain_tree, true},
    {"depth first with learning", EngineKind::Learning, make_method<TreeSearch>,
     share_of_learning_tree},
    {"conflict driven", EngineKind::Learning, make_method<LearningSearch>, share_of_conflicts,
     true},
    {"neighbourhoods", EngineKind::Plain, make_method<NeighbourhoodSearch>,
     share_of_plain_neighbourhoods},
    {"neighbourhoods with learning", EngineKind::Learning, make_method<NeighbourhoodSearch>,
     share_of_learning_neighbourhoods},
    {"cores", EngineKind::Learning, make_method<CoreSearch>, share_of_cores},
    {"branch and cut", EngineKind::Relaxed, make_method<BranchAndCut>, share_of_relaxation},
});

}  // namespace bimodal::detail
