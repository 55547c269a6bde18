// Searches for short tours outside the engine, with any loads or times along them.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_routing(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_routing(const Context& now) {
    const bool has_tour = now.part.costs.tour() != nullptr || now.part.costs.large_tour;
    return now.is_free() && has_tour ? std::optional(Bid{1}) : std::nullopt;
}

}  // namespace bimodal::detail
