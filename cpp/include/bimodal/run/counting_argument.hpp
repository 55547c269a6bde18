// A proof by counting that some constraints cannot all hold: weighted and added up, some need more
// than the others allow.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bimodal/model/model_data.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// What the variables' own domains need or allow is part of the totals.
struct CountingArgument {
    struct Use {
        Index constraint;
        Value weight;
        bool needs;  // or else it allows
    };

    std::vector<Use> uses;
    Value needed = 0;
    Value allowed = 0;
};

/// Empty if it finds none within a bounded effort.
std::optional<CountingArgument> find_counting_argument(const ModelData& model,
                                                       std::span<const Index> chosen,
                                                       Watchdog& watchdog);

}  // namespace bimodal::detail
