// Depth-first runs that take the likeliest pair, for a model of little but AllDifferents.
#pragma once

#include <optional>

#include "bimodal/methods/depth_first/tree_search.hpp"

namespace bimodal::detail {

class BeliefSearch final : public Method {
  public:
    BeliefSearch(Workspace& workspace, SearchSettings settings)
        : workspace_(workspace), settings_(settings) {
        settings_.by_belief = true;
    }

    Outcome run(Budget budget) override {
        if (!tree_) {
            if (!workspace_.restart()) return Outcome::Exhausted;
            is_unsuited_ = !Beliefs::suit(workspace_.engine, workspace_.goal.structure->distinct);
            if (is_unsuited_) return Outcome::Rested;
            tree_.emplace(workspace_, settings_);
        }
        return tree_->run(budget);
    }

    [[nodiscard]] double score() const override { return is_unsuited_ ? 0 : 1; }
    [[nodiscard]] bool can_pause() const override { return true; }

  private:
    Workspace& workspace_;
    SearchSettings settings_;
    std::optional<TreeSearch> tree_;
    bool is_unsuited_ = false;
};

/// It finds solutions and is poor at refuting, so it gives way as time passes.
inline std::optional<Bid> bid_of_beliefs(const Context& now) {
    if (!now.is_free() || !now.may_be_plain || now.goal->cost ||
        now.goal->structure->distinct.size() < 2)
        return std::nullopt;
    return Bid{now.is_struggling() ? 1 + 8 / (1 + now.turns_in_vain / 30) : 0};
}

}  // namespace bimodal::detail
