// Tries whole the matchings that the AllDifferent filters hold; a large one is first mended to
// suit the others.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/methods/matching/min_conflicts.hpp"
#include "bimodal/methods/proposal_search.hpp"

namespace bimodal::detail {

class MatchingSearch final : public ProposalSearch {
  public:
    MatchingSearch(Workspace& workspace, SearchSettings /*settings*/)
        : ProposalSearch(workspace, 1) {}

  private:
    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget budget) override {
        const ModelStructure& structure = *workspace.goal.structure;
        if (structure.matchings.size() == structure.distinct.size() &&
            workspace.goal.budgets.empty() &&
            MinConflicts::suits(workspace.store, structure.distinct)) {
            std::vector<Atom> atoms =
                structure.matchings[0]->propose(workspace.store, workspace.brancher.random());
            if (MinConflicts(workspace.store, structure.distinct)
                    .mend(atoms, workspace.brancher.random()))
                return atoms;
        }
        return take_matchings(workspace, budget) ? std::optional(std::vector<Atom>())
                                                 : std::nullopt;
    }
};

inline std::optional<Bid> bid_of_matching(const Context& now) {
    const Goal& goal = *now.goal;
    if (!now.is_free() || !now.may_be_plain || !goal.guides.empty() || now.part.costs.large_tour ||
        !goal.hints.empty() || now.is_improving() || !goal.phases.empty() ||
        goal.structure->matchings.empty())
        return std::nullopt;
    return Bid{1};
}

}  // namespace bimodal::detail
