// Tries whole the cheapest assignment or flow, which is the optimum if nothing else is in its way.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"

namespace bimodal::detail {

class AssignmentSearch final : public ProposalSearch {
  public:
    AssignmentSearch(Workspace& workspace, SearchSettings /*settings*/)
        : ProposalSearch(workspace, 1) {}

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        return ask(*workspace.goal.guides[0], workspace);
    }
};

inline std::optional<Bid> bid_of_assignment(const Context& now) {
    const bool applies =
        now.is_free() && !now.goal->guides.empty() && now.part.costs.tour() == nullptr;
    return applies ? std::optional(Bid{1}) : std::nullopt;
}

}  // namespace bimodal::detail
