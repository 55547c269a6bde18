// From values for some variables to a whole solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

/// All before any propagation, which one at a time would take far longer than finding them did.
inline bool enforce_all(Workspace& workspace, std::span<const Atom> atoms) {
    const auto enforce = [&](const Atom& atom) { return workspace.store.enforce(atom); };
    return std::ranges::all_of(atoms, enforce) && workspace.engine.propagate();
}

/// Tries the atoms, and searches a little for the other variables.
inline bool completes(Workspace& workspace, DepthFirst& tree, std::span<const Atom> atoms,
                      Budget budget) {
    constexpr std::uint64_t kFailures = 20;
    workspace.engine.push_level();
    if (!enforce_all(workspace, atoms)) return false;
    workspace.brancher.set_style({.value = ValueOrder::Min, .obeys = false});
    tree.begin();
    return tree.run(budget.until(workspace.progress.stats.failures + kFailures)) ==
           Outcome::Solution;
}

/// Takes, each on a new level, the cheapest assignment under each budget, unless it fails.
inline void take_cheapest_assignments(Workspace& workspace) {
    for (Guide* const guide : workspace.goal.budgets) {
        workspace.engine.push_level();
        if (!enforce_all(workspace, guide->propose(workspace.store, workspace.brancher.random())))
            workspace.engine.pop_level();
    }
}

/// Takes, on a new level, the matchings that the AllDifferent filters hold, one filter after the
/// other. Where the constraints hardly get in each other's way, this saves filtering after each
/// variable. Returns false if that fails.
inline bool take_matchings(Workspace& workspace, Budget budget) {
    Store& store = workspace.store;
    Random& random = workspace.brancher.random();
    take_cheapest_assignments(workspace);  // any other matching is likely to cost too much
    workspace.engine.push_level();
    for (Guide* const guide : workspace.goal.structure->matchings) {
        if (budget.is_spent(workspace.progress.stats)) return false;
        const std::vector<Atom> atoms = guide->propose(store, random);
        if (atoms.empty()) continue;
        ++workspace.progress.stats.nodes;
        // One free choice lets the seed have a say.
        const VarId x = atoms[random.below(atoms.size())].var;
        if (!store.assign(x, store.nth(x, random.below(store.size(x)))) ||
            !workspace.engine.propagate())
            return false;
        if (!enforce_all(workspace, guide->propose(store, random))) return false;
    }
    return true;
}

}  // namespace bimodal::detail
