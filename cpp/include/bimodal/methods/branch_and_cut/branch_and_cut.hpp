// Search on the linear relaxation. It needs the engine that has one.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/portfolio/method.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_branch_and_cut(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_branch_and_cut(const Context& now) {
    constexpr double kShareForTheRoot = 0.22;
    if (!now.is_free()) return std::nullopt;
    // The relaxation of an assignment or a tour is known to be tight.
    if (!now.goal->guides.empty())
        return Bid{now.goal->structure->tours.empty() ? 10.0 : 3.0, now.set_up / 4,
                   kShareForTheRoot};
    if (!now.is_struggling() && !now.is_improving()) return Bid{};
    // With tasks, its bound comes from propagation, which the other methods have for less.
    if (now.goal->has_orders()) return Bid{0.02, now.usual_debt()};
    // In a large model a first solution comes first.
    const bool is_due = now.is_improving() || now.set_up < 2 * Context::kWorkOfALongTurn;
    // The relaxation of a maximum is mostly weak, but better than next to no bound.
    const bool is_wanted = !now.goal->cost_terms.empty() || now.is_gap_wide();
    // Where it is tight, the root of a small model settles it for next to nothing.
    const double debt = 2 * now.set_up + Context::kWorkOfALongTurn / 8.0;
    return Bid{1, debt, is_due && is_wanted ? kShareForTheRoot : 0};
}

}  // namespace bimodal::detail
