// Tries whole the matchings that the AllDifferent filters hold, one filter after the other.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/methods/proposals/proposals.hpp"

namespace bimodal::detail {

/// Where the constraints hardly get in each other's way, this saves filtering after each variable.
class MatchingSearch final : public Method {
  public:
    MatchingSearch(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), tree_(workspace) {}

    Outcome run(Budget budget) override {
        if (!workspace_.restart()) return Outcome::Exhausted;
        Stats& stats = workspace_.progress.stats;
        if (budget.is_spent(stats)) return Outcome::Paused;
        if (std::exchange(tried_, true)) return Outcome::Rested;
        workspace_.engine.push_level();
        for (Guide* const guide : workspace_.goal.structure->matchings) {
            if (budget.is_spent(stats) || !take_matching(*guide)) return Outcome::Rested;
        }
        return completes(workspace_, tree_, {}, budget) ? Outcome::Solution : Outcome::Rested;
    }

  private:
    bool take_matching(Guide& guide) {
        Store& store = workspace_.store;
        Random& random = workspace_.brancher.random();
        std::vector<Atom> atoms = guide.propose(store, random);
        if (atoms.empty()) return true;
        ++workspace_.progress.stats.nodes;
        // One free choice lets the seed have a say.
        const VarId x = atoms[random.below(atoms.size())].var;
        if (!store.assign(x, store.nth(x, random.below(store.size(x)))) ||
            !workspace_.engine.propagate())
            return false;
        atoms = guide.propose(store, random);
        return std::ranges::all_of(atoms, [&](const Atom& atom) { return store.enforce(atom); }) &&
               workspace_.engine.propagate();
    }

    Workspace& workspace_;
    DepthFirst tree_;
    bool tried_ = false;
};

}  // namespace bimodal::detail
