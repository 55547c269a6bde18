// The methods that a solver has, as a table.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "bimodal/methods/beliefs/belief_search.hpp"
#include "bimodal/methods/branch_and_cut/branch_and_cut.hpp"
#include "bimodal/methods/cores/core_search.hpp"
#include "bimodal/methods/depth_first/tree_search.hpp"
#include "bimodal/methods/lns/neighbourhood_search.hpp"
#include "bimodal/methods/local_search/local_search.hpp"
#include "bimodal/methods/probing/probing.hpp"
#include "bimodal/methods/proposals/matchings.hpp"
#include "bimodal/methods/proposals/proposals.hpp"
#include "bimodal/methods/routing/routing.hpp"
#include "bimodal/portfolio/shares.hpp"
#include "bimodal/presolve/settings.hpp"
#include "bimodal/search/conflict_driven.hpp"

namespace bimodal::detail {

enum class Role : std::uint8_t {
    Leaps,     // a complete search; after it gains, such searches go next and ask for twice as much
    Improves,  // it proves nothing, and competes with its like by its recent gains
    Unpaused,  // it would lose its place, so it keeps its own turns short
};

/// With more solvers than this, the homes repeat.
inline constexpr Index kHomes = 6;

/// With several solvers, one runs a method at its full share, and the others at a part of that.
/// Methods that are busy at the same time want homes that differ, also in parity, for two solvers.
struct Home {
    Index solver;
    double share_elsewhere;
};

struct MethodEntry {
    const char* name;
    EngineKind engine;
    std::unique_ptr<Method> (*make)(Workspace& workspace, SearchSettings settings);
    /// Of the work, beside the others' shares. At 0 it does not run. Some share must be positive
    /// in every situation; those of the two depth-first searches and the conflict-driven one see to
    /// that.
    double (*share)(const Situation& now);
    Role role;
    Home home;
};

template <class M>
std::unique_ptr<Method> make_method(Workspace& workspace, SearchSettings settings) {
    return std::make_unique<M>(workspace, settings);
}

inline std::unique_ptr<Method> make_stated_search(Workspace& workspace,
                                                  SearchSettings /*settings*/) {
    return std::make_unique<TreeSearch>(workspace, SearchSettings());
}

/// Of two that are due alike, the earlier goes first.
inline constexpr auto kPortfolio = std::to_array<MethodEntry>({
    {.name = "matchings",
     .engine = EngineKind::Plain,
     .make = make_method<MatchingSearch>,
     .share = share_of_matchings,
     .role = Role::Unpaused,
     .home = {.solver = 0, .share_elsewhere = 0}},
    {.name = "routes",
     .engine = EngineKind::Plain,
     .make = make_method<RouteProposals>,
     .share = share_of_routes,
     .role = Role::Unpaused,
     .home = {.solver = 0, .share_elsewhere = 1}},
    {.name = "proposals",
     .engine = EngineKind::Plain,
     .make = make_method<ProposalSearch>,
     .share = share_of_proposals,
     .role = Role::Unpaused,
     .home = {.solver = 1, .share_elsewhere = 0.3}},
    {.name = "depth first",
     .engine = EngineKind::Plain,
     .make = make_method<TreeSearch>,
     .share = share_of_plain_tree,
     .role = Role::Leaps,
     .home = {.solver = 3, .share_elsewhere = 0.1}},
    {.name = "depth first with learning",
     .engine = EngineKind::Learning,
     .make = make_method<TreeSearch>,
     .share = share_of_learning_tree,
     .role = Role::Leaps,
     .home = {.solver = 0, .share_elsewhere = 1}},
    {.name = "conflict driven",
     .engine = EngineKind::Learning,
     .make = make_method<LearningSearch>,
     .share = share_of_conflicts,
     .role = Role::Leaps,
     .home = {.solver = 0, .share_elsewhere = 0.2}},
    {.name = "neighbourhoods",
     .engine = EngineKind::Heuristic,
     .make = make_neighbourhood_search,
     .share = share_of_plain_neighbourhoods,
     .role = Role::Improves,
     .home = {.solver = 2, .share_elsewhere = 0.1}},
    {.name = "neighbourhoods with learning",
     .engine = EngineKind::HeuristicLearning,
     .make = make_neighbourhood_search,
     .share = share_of_learning_neighbourhoods,
     .role = Role::Improves,
     .home = {.solver = 1, .share_elsewhere = 0.1}},
    {.name = "local search",
     .engine = EngineKind::Heuristic,
     .make = make_local_search,
     .share = share_of_local_search,
     .role = Role::Improves,
     .home = {.solver = 5, .share_elsewhere = 0.02}},
    {.name = "cores",
     .engine = EngineKind::Learning,
     .make = make_method<CoreSearch>,
     .share = share_of_cores,
     .role = Role::Unpaused,
     .home = {.solver = 4, .share_elsewhere = 0}},
    {.name = "branch and cut",
     .engine = EngineKind::Relaxed,
     .make = make_method<BranchAndCut>,
     .share = share_of_relaxation,
     .role = Role::Unpaused,
     .home = {.solver = 1, .share_elsewhere = 0}},
    {.name = "beliefs",
     .engine = EngineKind::Plain,
     .make = make_method<BeliefSearch>,
     .share = share_of_beliefs,
     .role = Role::Leaps,
     .home = {.solver = 1, .share_elsewhere = 0.1}},
    {.name = "shaving",
     .engine = EngineKind::Plain,
     .make = make_method<Shaving>,
     .share = share_of_shaving,
     .role = Role::Unpaused,
     .home = {.solver = 3, .share_elsewhere = 0}},
    {.name = "stated search",
     .engine = EngineKind::Stated,
     .make = make_stated_search,
     .share = share_of_stated_search,
     .role = Role::Leaps,
     .home = {.solver = 3, .share_elsewhere = 0}},
});

constexpr Index method_named(std::string_view name) {
    Index k = 0;
    while (kPortfolio.at(k).name != name) ++k;
    return k;
}

inline constexpr Index kPlainTree = method_named("depth first");
inline constexpr Index kLearningTree = method_named("depth first with learning");
inline constexpr Index kConflictDriven = method_named("conflict driven");

}  // namespace bimodal::detail
