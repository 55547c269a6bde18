// The paper's Table 1: when to walk a list of candidates instead of a vertex's successors.
#pragma once

#include <cstdint>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

enum class Strategy : std::uint8_t { Classic, Comp, Partial, Tuned };

/// For a walk that wants every successor in the list: breadth-first search, and pruning.
constexpr bool walks_list(Strategy strategy, Index list_size, Index degree) {
    if (strategy == Strategy::Classic) return false;
    return strategy == Strategy::Comp || list_size < degree;
}

/// For a walk that wants one successor at a time: depth-first search. It stops early, which is
/// why TUNED takes the list sooner here, and only here.
constexpr bool probes_list(Strategy strategy, Index list_size, Index degree) {
    if (strategy == Strategy::Tuned) return list_size < std::int64_t{degree} * degree;
    return walks_list(strategy, list_size, degree);
}

}  // namespace bimodal::detail
