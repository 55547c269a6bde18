// Probes the objective from below: raises the bound to the least cost limit that propagation does
// not refute, and tries a short search there. With GAC, that alone solves a bottleneck assignment.
#pragma once

#include <algorithm>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/search/completion.hpp"

namespace bimodal::detail {

/// A turn is one trial. It needs a heuristic engine.
class Probing final : public Method {
  public:
    Probing(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), tree_(workspace), cost_(*workspace.goal.cost) {}

    Outcome run(Budget budget) override {
        if (!workspace_.restart()) return Outcome::Exhausted;
        Progress& progress = workspace_.progress;
        if (budget.is_spent(progress.stats)) return Outcome::Paused;
        unrefuted_ = std::min({unrefuted_, progress.cost_limit, workspace_.store.max(cost_)});
        if (progress.bound >= unrefuted_) return search_at_bound(budget);
        const Value limit = step_.from_below({progress.bound, unrefuted_ - 1});
        step_.grow();
        step_.grow();  // a probe costs the same however far it goes
        if (fits_under(limit)) {
            unrefuted_ = limit;
        } else {
            progress.bound = limit + 1;
        }
        return Outcome::Rested;
    }

    [[nodiscard]] double score() const override { return is_done_ ? 0 : 1; }

  private:
    bool fits_under(Value limit) {
        workspace_.engine.push_level();
        return workspace_.store.set_max(cost_, limit) && workspace_.engine.propagate();
    }

    Outcome search_at_bound(Budget budget) {
        is_done_ = true;
        const Progress& progress = workspace_.progress;
        workspace_.incumbent.cost_limit = progress.cost_limit;
        if (progress.bound >= progress.cost_limit || !fits_under(progress.bound) ||
            !take_matchings(workspace_, budget) || !completes(workspace_, tree_, {}, budget))
            return Outcome::Rested;
        workspace_.read_solution(workspace_.incumbent.solution);
        return Outcome::Solution;
    }

    Workspace& workspace_;
    DepthFirst tree_;
    View cost_;
    ObjectiveStep step_;
    Value unrefuted_ = kMaxValue;
    bool is_done_ = false;
};

inline std::optional<Bid> bid_of_probing(const Context& now) {
    if (!now.is_free() || !now.may_be_plain || !now.goal->cost) return std::nullopt;
    // A limit on a long sum says little of any one term.
    if (!now.goal->cost_terms.empty()) return Bid{0.1, now.usual_debt()};
    return Bid{1, now.set_up + Context::kWorkOfALongTurn / 8.0};
}

}  // namespace bimodal::detail
