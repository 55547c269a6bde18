// The ways to filter AllDifferent.
#pragma once

#include <cstdint>

namespace bimodal {

/// Stored models hold these numbers: add new ones at the end.
enum class Algorithm : std::uint8_t {
    Auto,     ///< GAC, by the fastest path
    Classic,  ///< GAC, the paper's four strategies
    Comp,
    Partial,
    Tuned,
    Regin,    ///< GAC, on an explicit graph
    Zhang,    ///< GAC, Zhang, Li and Zhang (2018)
    Bounds,   ///< bounds consistency, plus forward checking
    Forward,  ///< removes the values of fixed terms
};

}  // namespace bimodal
