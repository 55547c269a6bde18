// Searches for short tours outside the engine, with any loads or times along them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"
#include "bimodal/methods/routing/route_guide.hpp"
#include "bimodal/methods/routing/tour_guide.hpp"

namespace bimodal::detail {

class RoutingSearch final : public ProposalSearch {
  public:
    RoutingSearch(Workspace& workspace, const CostStructure& costs)
        : ProposalSearch(workspace, Budget::kUnlimited) {
        if (costs.amounts.empty()) {
            guide_ = std::make_unique<TourGuide>(*costs.tour());
        } else {
            guide_ = std::make_unique<RouteGuide>(*costs.tour(), costs.amounts);
        }
    }

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        return ask(*guide_, workspace);
    }

    std::unique_ptr<Guide> guide_;
};

inline std::optional<Bid> bid_of_routing(const Context& now) {
    const CostStructure& costs = now.part.costs;
    if (!now.is_free() || costs.tour() == nullptr) return std::nullopt;
    // No other method comes near it on routes; on a plain tour it is soon done.
    if (!costs.amounts.empty()) return Bid{30};
    const Index count = costs.tour()->item_count();
    if (count < TourSearch::kFewestNodes || count > TourGuide::kMostNodes) return std::nullopt;
    return Bid{4 / (1 + now.turns_in_vain / 8)};
}

}  // namespace bimodal::detail
