// Large-neighbourhood search (LNS), with or without learning. It needs a heuristic engine.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_lns(Workspace& workspace, const Context& context);

inline std::optional<Bid> bid_of_any_lns(const Context& now, bool is_allowed) {
    if (!now.is_free() || !now.goal->cost || !is_allowed) return std::nullopt;
    return Bid{now.is_improving() ? 0.3 : 0, now.usual_debt() + 2 * now.set_up};
}

inline std::optional<Bid> bid_of_lns(const Context& now) {
    return bid_of_any_lns(now, now.may_be_plain);
}

inline std::optional<Bid> bid_of_lns_with_learning(const Context& now) {
    return bid_of_any_lns(now, now.may_learn);
}

}  // namespace bimodal::detail
