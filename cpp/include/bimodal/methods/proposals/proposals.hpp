// Tries whole what the constraints propose: a cheapest assignment, or a short tour.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

/// Tries the atoms, and searches a little for the other variables. They are all enforced before any
/// propagation, which one at a time would take far longer than finding them did.
inline bool completes(Workspace& workspace, DepthFirst& tree, std::span<const Atom> atoms,
                      Budget budget) {
    constexpr std::uint64_t kFailures = 20;
    workspace.engine.push_level();
    if (!std::ranges::all_of(atoms,
                             [&](const Atom& atom) { return workspace.store.enforce(atom); }) ||
        !workspace.engine.propagate())
        return false;
    workspace.brancher.set_style({.value = ValueOrder::Min, .obeys = false});
    tree.begin();
    return tree.run(budget.until(workspace.progress.stats.failures + kFailures)) ==
           Outcome::Solution;
}

class ProposalSearch final : public Method {
  public:
    ProposalSearch(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), tree_(workspace) {}

    Outcome run(Budget budget) override {
        if (std::exchange(found_, false)) return Outcome::Rested;
        if (!workspace_.restart()) return Outcome::Exhausted;
        if (budget.is_spent(workspace_.progress.stats)) return Outcome::Paused;
        const auto& guides = workspace_.goal.guides;
        const std::vector<Atom> atoms = guides[turn_++ % guides.size()]->propose(
            workspace_.store, workspace_.brancher.random());
        if (atoms.empty()) return Outcome::Rested;
        found_ = completes(workspace_, tree_, atoms, budget);
        return found_ ? Outcome::Solution : Outcome::Rested;
    }

  private:
    Workspace& workspace_;
    DepthFirst tree_;
    std::size_t turn_ = 0;
    bool found_ = false;
};

}  // namespace bimodal::detail
