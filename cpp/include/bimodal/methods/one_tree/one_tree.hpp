// Bounds the length of a tour that is too large for the linear relaxation.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/methods/one_tree/held_karp.hpp"

namespace bimodal::detail {

class OneTreeBound final : public Method {
  public:
    OneTreeBound(Workspace& workspace, const Transport& tour) : workspace_(workspace), tour_(tour) {
        if (HeldKarp::suits(tour)) ascent_.emplace(tour, workspace.store.watchdog());
    }

    Outcome run(Budget /*budget*/) override {
        if (!ascent_) return Outcome::Rested;
        if (!workspace_.start()) return Outcome::Exhausted;
        workspace_.engine.pop_to(0);
        const Watchdog& watchdog = workspace_.store.watchdog();
        for (const std::int64_t end = watchdog.spent() + Context::kWorkOfALongTurn;
             watchdog.spent() < end && !ascent_->is_done();)
            ascent_->step();
        // The tour, the constant and the rest, which holds minus the cost, add up to at most 0.
        const View cost = *workspace_.goal.cost;
        Wide bound = Wide{ascent_->bound()} + tour_.constant + cost.offset;
        for (const auto [x, coefficient] : tour_.rest) {
            const Range root = workspace_.store.bounds(x);
            if (x != cost.var)
                bound += Wide{coefficient} * (coefficient > 0 ? root.low : root.high);
        }
        workspace_.progress.bound = std::max(workspace_.progress.bound, saturate(bound));
        return Outcome::Rested;
    }

    [[nodiscard]] double score() const override { return ascent_ && !ascent_->is_done() ? 1 : 0; }

  private:
    Workspace& workspace_;
    const Transport& tour_;
    std::optional<HeldKarp> ascent_;
};

inline std::optional<Bid> bid_of_one_tree(const Context& now) {
    constexpr Index kNodesForTheRelaxation = 250;
    const Transport* tour = now.part.costs.tour();
    if (!now.is_free() || tour == nullptr || tour->item_count() < kNodesForTheRelaxation)
        return std::nullopt;
    const View cost = *now.goal->cost;
    const bool has_cost_once = std::ranges::count(tour->rest, cost.var, &Summand::var) == 1 &&
                               std::ranges::count(tour->rest, Summand{cost.var, -cost.scale}) == 1;
    return has_cost_once ? std::optional(Bid{4, 0, 0.2}) : std::nullopt;
}

}  // namespace bimodal::detail
