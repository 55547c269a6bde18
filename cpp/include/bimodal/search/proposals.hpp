// Tries whole what the constraints propose: a cheapest assignment, or a short tour.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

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
        // All before any propagation, which one at a time would take far longer than finding them.
        workspace_.engine.push_level();
        if (std::ranges::all_of(atoms,
                                [&](const Atom& atom) { return workspace_.store.enforce(atom); }) &&
            workspace_.engine.propagate()) {
            workspace_.brancher.set_style({.value = ValueOrder::Min, .obeys = false});
            tree_.begin();
            found_ = tree_.run(budget.until(workspace_.progress.stats.failures + kFailures)) ==
                     Outcome::Solution;
        }
        return found_ ? Outcome::Solution : Outcome::Rested;
    }

  private:
    static constexpr std::uint64_t kFailures = 20;

    Workspace& workspace_;
    DepthFirst tree_;
    std::size_t turn_ = 0;
    bool found_ = false;
};

}  // namespace bimodal::detail
