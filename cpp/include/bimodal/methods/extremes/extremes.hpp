// Tries every variable at its least value, and then at its greatest. Where the demands are soft,
// doing nothing is a solution, and in a large model a search would take long to come upon it.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/context.hpp"
#include "bimodal/methods/proposal_search.hpp"

namespace bimodal::detail {

class ExtremesSearch final : public ProposalSearch {
  public:
    ExtremesSearch(Workspace& workspace, SearchSettings /*settings*/)
        : ProposalSearch(workspace, 2) {}

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        const bool is_first = std::exchange(is_first_, false);
        std::vector<Atom> atoms;
        for (const VarId x : workspace.goal.distinguishing) {
            const Range own = workspace.store.bounds(x);
            atoms.push_back({x, Atom::Equal, is_first ? own.low : own.high});
        }
        return atoms;
    }

    bool is_first_ = true;
};

inline std::optional<Bid> bid_of_extremes(const Context& now) {
    const bool applies = now.is_free() && now.may_be_plain && now.goal->cost &&
                         !now.is_improving() && now.goal->structure->distinct.empty() &&
                         now.set_up > 4 * Context::kWorkOfALongTurn;
    return applies ? std::optional(Bid{1}) : std::nullopt;
}

}  // namespace bimodal::detail
