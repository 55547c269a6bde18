// Tries all the hints at once, which on a large model is far sooner done than one by one.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"

namespace bimodal::detail {

class HintSearch final : public ProposalSearch {
  public:
    HintSearch(Workspace& workspace, SearchSettings /*settings*/) : ProposalSearch(workspace, 1) {}

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        return workspace.goal.hints;
    }
};

inline std::optional<Bid> bid_of_hint(const Context& now) {
    return now.is_free() && !now.goal->hints.empty() ? std::optional(Bid{1}) : std::nullopt;
}

}  // namespace bimodal::detail
