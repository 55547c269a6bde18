// Packs rectangles outside the engine.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/portfolio/method.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_packing(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_packing(const Context& now) {
    constexpr double kRectanglesOfASmallPacking = 15;
    if (!now.is_free() || now.goal->structure->rectangles.size() < 2) return std::nullopt;
    const Index count = length(now.goal->structure->rectangles);
    return Bid{std::min(std::pow(count / kRectanglesOfASmallPacking, 2), 50.0)};
}

}  // namespace bimodal::detail
