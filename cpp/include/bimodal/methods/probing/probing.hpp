// Raises the bound by halving: to the least cost limit that propagation alone does not refute.
#pragma once

#include <algorithm>
#include <utility>

#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

/// A turn is one trial.
class Shaving final : public Method {
  public:
    Shaving(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), cost_(*workspace.goal.cost) {}

    Outcome run(Budget budget) override {
        if (!workspace_.restart()) return Outcome::Exhausted;
        Progress& progress = workspace_.progress;
        if (budget.is_spent(progress.stats)) return Outcome::Paused;
        Store& store = workspace_.store;
        const Value least = store.min(cost_);
        unrefuted_ = std::min(unrefuted_, store.max(cost_) + 1);
        if (least >= unrefuted_) return Outcome::Rested;
        // If the very least stands, nothing is to be had.
        const Value limit = std::exchange(has_begun_, true)
                                ? step_up(least, distance(least, unrefuted_) / 2)
                                : least;
        workspace_.engine.push_level();
        if (store.set_max(cost_, limit) && workspace_.engine.propagate()) {
            unrefuted_ = limit;
        } else {
            progress.bound = limit + 1;
        }
        return workspace_.restart() ? Outcome::Rested : Outcome::Exhausted;
    }

    [[nodiscard]] double score() const override {
        return workspace_.progress.bound < unrefuted_ ? 1 : 0;
    }

  private:
    Workspace& workspace_;
    View cost_;
    Value unrefuted_ = kMaxValue;
    bool has_begun_ = false;
};

}  // namespace bimodal::detail
