// The methods that a solver has, and how much of the work each gets.
#pragma once

#include <memory>

#include "bimodal/run/settings.hpp"
#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/search/neighbourhood_search.hpp"
#include "bimodal/search/tree_search.hpp"

namespace bimodal::detail {

/// All that a share may depend on. It is counted work and never the clock, so that a seed repeats.
struct Situation {
    bool automatic = false;  // the search is the solver's own
    bool one_tree = false;   // it must not restart: it lists solutions, or hands out pieces
    bool plain = false;      // methods without learning may run
    bool learning = false;   // methods with learning may run
    bool improving = false;  // there is a cost, and a solution
    double fruitless = 0;    // turns of this method since it last made progress
};

struct MethodEntry {
    const char* name;
    bool learns;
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

/// A method that only improves gets less and less while it does not.
inline double while_it_pays(const Situation& now, double share) {
    return now.improving && now.automatic ? share / (1 + now.fruitless / 100) : 0;
}

inline constexpr Index kPlainTree = 0;
inline constexpr Index kLearningTree = 1;

inline constexpr auto kPortfolio = std::to_array<MethodEntry>({
    {"depth first", false, make_method<TreeSearch>,
     [](const Situation& now) { return !now.plain     ? 0
                                       : now.learning ? 0.25
                                                      : 1; },
     true},
    {"depth first with learning", true, make_method<TreeSearch>,
     [](const Situation& now) { return now.one_tree && !now.plain ? 1.0 : 0; }},
    {"conflict driven", true, make_method<LearningSearch>,
     [](const Situation& now) { return now.learning && (now.plain || !now.one_tree) ? 1.0 : 0; },
     true},
    {"neighbourhoods", false, make_method<NeighbourhoodSearch>,
     [](const Situation& now) { return now.plain ? while_it_pays(now, 1) : 0; }},
    {"neighbourhoods with learning", true, make_method<NeighbourhoodSearch>,
     [](const Situation& now) { return now.learning ? while_it_pays(now, 0.3) : 0; }},
});

}  // namespace bimodal::detail
