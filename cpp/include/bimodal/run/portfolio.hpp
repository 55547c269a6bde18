// The methods that a solver has, as a table.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "bimodal/compile/settings.hpp"
#include "bimodal/run/shares.hpp"
#include "bimodal/search/belief_search.hpp"
#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/search/core_search.hpp"
#include "bimodal/search/local/local_search.hpp"
#include "bimodal/search/matchings.hpp"
#include "bimodal/search/neighbourhoods/neighbourhood_search.hpp"
#include "bimodal/search/proposals.hpp"
#include "bimodal/search/relaxation/branch_and_cut.hpp"
#include "bimodal/search/route_proposals.hpp"
#include "bimodal/search/shaving.hpp"
#include "bimodal/search/tree_search.hpp"

namespace bimodal::detail {

enum class Role : std::uint8_t {
    Leaps,     // a complete search, which asks for more after each gain of such a one
    Bounds,    // it works from a relaxation, and loses its place if it is paused
    Improves,  // it proves nothing
};

/// With more solvers than this, the homes repeat.
inline constexpr Index kHomes = 6;

struct MethodEntry {
    const char* name;
    EngineKind engine;
    std::unique_ptr<Method> (*make)(Workspace& workspace, SearchSettings settings);
    /// Of the work, beside the others' shares. At 0 it does not run.
    double (*share)(const Situation& now);
    Role role;
    /// Which of several solvers runs it, and by what its share is multiplied in the others.
    Index home;
    double abroad;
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
    {"matchings", EngineKind::Plain, make_method<MatchingSearch>, share_of_matchings, Role::Bounds,
     0, 0},
    {"routes", EngineKind::Plain, make_method<RouteProposals>, share_of_routes, Role::Bounds, 0, 1},
    {"proposals", EngineKind::Plain, make_method<ProposalSearch>, share_of_proposals, Role::Bounds,
     1, 0.3},
    {"depth first", EngineKind::Plain, make_method<TreeSearch>, share_of_plain_tree, Role::Leaps, 3,
     0.1},
    {"depth first with learning", EngineKind::Learning, make_method<TreeSearch>,
     share_of_learning_tree, Role::Leaps, 0, 1},
    {"conflict driven", EngineKind::Learning, make_method<LearningSearch>, share_of_conflicts,
     Role::Leaps, 0, 0.2},
    {"neighbourhoods", EngineKind::Roaming, make_neighbourhood_search,
     share_of_plain_neighbourhoods, Role::Improves, 2, 0.1},
    {"neighbourhoods with learning", EngineKind::RoamingLearning, make_neighbourhood_search,
     share_of_learning_neighbourhoods, Role::Improves, 1, 0.1},
    {"local search", EngineKind::Roaming, make_local_search, share_of_local_search, Role::Improves,
     5, 0.02},
    {"cores", EngineKind::Learning, make_method<CoreSearch>, share_of_cores, Role::Bounds, 4, 0},
    {"branch and cut", EngineKind::Relaxed, make_method<BranchAndCut>, share_of_relaxation,
     Role::Bounds, 1, 0},
    {"beliefs", EngineKind::Plain, make_method<BeliefSearch>, share_of_beliefs, Role::Leaps, 1,
     0.1},
    {"shaving", EngineKind::Plain, make_method<Shaving>, share_of_shaving, Role::Bounds, 3, 0},
    {"stated search", EngineKind::Stated, make_stated_search, share_of_stated_search, Role::Leaps,
     3, 0},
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
