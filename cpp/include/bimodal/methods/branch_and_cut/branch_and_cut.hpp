// Search on the linear relaxation. It needs the engine that has one.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/portfolio/method.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_branch_and_cut(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_branch_and_cut(const Context& now) {
    constexpr double kShareForTheRoot = 0.25;
    if (!now.is_free()) return std::nullopt;
    // The relaxation of an assignment or a tour is known to be tight.
    if (!now.goal->guides.empty()) return Bid{3, now.set_up / 4, kShareForTheRoot};
    if (!now.is_struggling() && !now.is_improving()) return Bid{};
    // With tasks, its bound comes from propagation, which the other methods have for less.
    if (now.goal->has_orders()) return Bid{0.02, now.usual_debt()};
    return Bid{1, now.usual_debt(), now.goal->cost ? kShareForTheRoot : 0};
}

}  // namespace bimodal::detail
