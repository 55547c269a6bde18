// States a simplified model as a network for local search.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bimodal/engine/view.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class FlatModel;
struct Network;

struct NetworkPlan {
    const FlatModel& flat;
    const Views& places;  // the store's views of its variables
    std::vector<std::vector<VarId>>
        tiers;  // of the variables that should be inputs, the likeliest first
    std::optional<View> cost;
};

/// Null if the model has a constraint that single changes cannot keep, such as a circuit, or if its
/// numbers are too large.
std::shared_ptr<Network> build_network(const NetworkPlan& plan, Watchdog& watchdog);

}  // namespace bimodal::detail
