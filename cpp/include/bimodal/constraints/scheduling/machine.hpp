// Tasks that run one at a time, and the order of each pair.
#pragma once

#include <vector>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct MachineTask {
    View start;
    View duration;  // at least 1 if it is active
    View active;
};

struct Machine {
    std::vector<MachineTask> tasks;
    Views orders;

    [[nodiscard]] Index count() const { return length(tasks); }

    /// If this Boolean holds, both are active and `first` ends before `second` starts. Of two
    /// active tasks one has its Boolean, unless they could never have met.
    [[nodiscard]] const View& before(Index first, Index second) const {
        return orders[first * count() + second];
    }
};

}  // namespace bimodal::detail
