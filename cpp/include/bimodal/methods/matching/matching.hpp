// Tries whole the matchings that the AllDifferent filters hold.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"

namespace bimodal::detail {

class MatchingSearch final : public ProposalSearch {
  public:
    MatchingSearch(Workspace& workspace, SearchSettings /*settings*/)
        : ProposalSearch(workspace, 1) {}

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget budget) override {
        return take_matchings(workspace, budget) ? std::optional(std::vector<Atom>())
                                                 : std::nullopt;
    }
};

inline std::optional<Bid> bid_of_matching(const Context& now) {
    const Goal& goal = *now.goal;
    if (!now.is_free() || !now.may_be_plain || !goal.guides.empty() || !goal.hints.empty() ||
        !goal.phases.empty() || goal.structure->matchings.empty())
        return std::nullopt;
    return Bid{1};
}

}  // namespace bimodal::detail
