// Searches for schedules outside the engine: on the order of the tasks, from which the times
// follow.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_scheduling(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_scheduling(const Context& now) {
    if (!now.is_free() || now.goal->structure->tasks.empty() ||
        !now.goal->structure->rectangles.empty())
        return std::nullopt;
    // A proof comes the later, the more tasks there are.
    constexpr double kTasksOfASmallShop = 70;
    const double size = length(now.goal->structure->tasks) / kTasksOfASmallShop;
    return Bid{std::clamp(size * size * size, 1.0, 50.0)};
}

}  // namespace bimodal::detail
