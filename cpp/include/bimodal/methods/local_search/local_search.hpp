// Local search on the model's network. It needs a heuristic engine.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_local_search(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_local_search(const Context& now) {
    if (!now.is_free() || !now.may_be_plain || now.goal->has_orders()) return std::nullopt;
    // No search of a tree gets far in a large model, so while this gains it has most of the work.
    constexpr double kVariablesOfALargeModel = 4000;
    const double size = std::min(1.0, length(now.goal->distinguishing) / kVariablesOfALargeModel);
    const double least_share = 0.8 * size;
    const double debt = (now.usual_debt() + 2 * now.set_up) * (1 - 0.75 * size);
    if (now.is_improving()) return Bid{1, debt, now.goal->guides.empty() ? least_share : 0};
    const bool is_needed =
        !now.goal->hints.empty() || now.progress.stats.failures >= Context::kSomeFailures / 16;
    return Bid{is_needed ? 0.02 + 0.3 / (1 + now.turns_in_vain / 10) : 0, debt, least_share};
}

}  // namespace bimodal::detail
