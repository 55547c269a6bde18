// Tabu search, for a model of tables over one or two variables and limits on sums.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_tabu(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_tabu(const Context& now) {
    const ModelStructure* structure = now.goal->structure;
    if (!now.is_free() || !now.may_be_plain || !structure->tasks.empty() ||
        !structure->tours.empty())
        return std::nullopt;
    // A step looks at every variable.
    constexpr std::size_t kMostVariables = 20'000;
    if (now.goal->distinguishing.size() > kMostVariables) return std::nullopt;
    // Each value of each variable is tabulated before the first step.
    constexpr double kWorkOfAValue = 150;
    const double debt = now.usual_debt() + kWorkOfAValue * now.goal->choices;
    if (now.goal->cost) return Bid{1, debt};
    return Bid{now.is_struggling() ? 0.02 + 0.3 / (1 + now.turns_in_vain / 10) : 0, 2 * debt};
}

}  // namespace bimodal::detail
