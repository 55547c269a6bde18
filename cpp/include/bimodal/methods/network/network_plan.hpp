// States a simplified model as a network for local search.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "bimodal/engine/view.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

struct Network;
struct Part;
struct Primitive;

/// For a method that keeps some constraints by its own means.
struct NetworkPlan {
    std::vector<VarId> inputs = {};  // flat variables that are to be inputs, whatever defines them
    std::vector<VarId> last_inputs =
        {};  // the same, once the model's other variables have their nodes
    std::function<bool(const Primitive&)> leaves_out = {};
};

/// Null if the model has a constraint that single changes cannot keep, such as a circuit, or if its
/// numbers are too large.
std::shared_ptr<Network> build_network(const Part& part, Watchdog& watchdog,
                                       const NetworkPlan& plan = {});

}  // namespace bimodal::detail
