// States a simplified model as a network for local search.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bimodal/engine/view.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

struct Network;
struct Part;

/// Null if the model has a constraint that single changes cannot keep, such as a circuit, or if its
/// numbers are too large.
std::shared_ptr<Network> build_network(const Part& part, Watchdog& watchdog);

}  // namespace bimodal::detail
