// Tries whole the tours of a guide that knows of loads and times.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/methods/proposals/proposals.hpp"

namespace bimodal::detail {

/// A constraint that the guide does not know of may spoil what it proposes. Then it loses its
/// score.
class RouteProposals final : public Method {
  public:
    RouteProposals(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), tree_(workspace) {}

    Outcome run(Budget budget) override {
        if (std::exchange(found_, false) && !is_leading()) return Outcome::Rested;
        if (!workspace_.start()) return Outcome::Exhausted;
        do {
            // The cost limit stays off the root, where it would take far longer than a check.
            workspace_.engine.pop_to(0);
            if (budget.is_spent(workspace_.progress.stats)) return Outcome::Paused;
            ++rounds_;
            const std::vector<Atom> atoms = workspace_.goal.route_guide->propose(
                workspace_.store, workspace_.brancher.random());
            found_ = !atoms.empty() && completes(workspace_, tree_, atoms, budget);
            has_succeeded_ = has_succeeded_ || found_;
            if (!atoms.empty() || !has_succeeded_)
                score_ = found_ ? 1 : std::max(0.02, 0.8 * score_);
        } while (!found_ && is_leading());
        return found_ ? Outcome::Solution : Outcome::Rested;
    }

    [[nodiscard]] double score() const override { return score_; }

  private:
    static constexpr Index kRoundsOfTheFirstTurn = 100;

    /// The first turn is long, as on a large tour so is that of every other method.
    [[nodiscard]] bool is_leading() const {
        return rounds_ < kRoundsOfTheFirstTurn && score_ > 0.5;
    }

    Workspace& workspace_;
    DepthFirst tree_;
    double score_ = 1;
    Index rounds_ = 0;
    bool found_ = false;
    bool has_succeeded_ = false;
};

}  // namespace bimodal::detail
