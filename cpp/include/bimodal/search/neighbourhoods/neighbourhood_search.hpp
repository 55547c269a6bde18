// Improves the best solution by searching one neighbourhood of it a turn, with or without learning.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/search/relatives.hpp"
#include "bimodal/search/tree_search.hpp"

namespace bimodal::detail {

class NeighbourhoodSearch final : public Method {
  public:
    NeighbourhoodSearch(Workspace& workspace, SearchSettings settings)
        : workspace_(workspace),
          stats_(workspace.progress.stats),
          neighbourhood_(workspace.goal.distinguishing),
          tree_(workspace),
          turn_(settings.variant) {
        if (workspace.learner) learning_.emplace(workspace);
    }

    Outcome run(Budget budget) override {
        if (std::exchange(improved_, false)) return rest();
        if (!running_ && !enter()) return Outcome::Exhausted;
        const Budget own = budget.until(run_ends_at_);
        const Outcome outcome = learning_ ? learning_->run(own) : tree_.run(own);
        improved_ = outcome == Outcome::Solution;
        if (improved_ || (outcome == Outcome::Paused && budget.is_spent(stats_))) return outcome;
        if (outcome == Outcome::Exhausted && workspace_.engine.depth() == 0) return outcome;
        neighbourhood_.adapt(outcome == Outcome::Exhausted);
        return rest();
    }

  private:
    static constexpr std::uint64_t kFailures = 50;

    /// The fixings are decisions, so that what is learned below them holds everywhere.
    bool enter() {
        if (!workspace_.restart()) return false;
        running_ = true;
        Brancher::Style style = style_of_turn(++turn_);
        style.follow_best = turn_ % 2 == 0;
        workspace_.brancher.set_style(style);
        neighbourhood_.enter(workspace_.engine, workspace_.progress.solution,
                             workspace_.brancher.random());
        run_ends_at_ = stats_.failures + kFailures;
        if (learning_) {
            learning_->set_style(turn_ % 4 == 0);
            learning_->begin();
        } else {
            tree_.begin();
        }
        return true;
    }

    Outcome rest() {
        running_ = false;
        ++stats_.restarts;
        return workspace_.restart() ? Outcome::Rested : Outcome::Exhausted;
    }

    Workspace& workspace_;
    Stats& stats_;
    Neighbourhood neighbourhood_;
    DepthFirst tree_;
    std::optional<ConflictDriven> learning_;
    std::uint64_t turn_;
    std::uint64_t run_ends_at_ = 0;
    bool running_ = false;
    bool improved_ = false;
};

}  // namespace bimodal::detail
