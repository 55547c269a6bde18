// Something that changes along a tour, such as a load or a time.
#pragma once

#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

struct Amount {
    /// No window or change reaches this, so that sums of a few cannot overflow.
    static constexpr Value kFar = Value{1} << 60;
    static constexpr Range kAnyChange{-kFar, kFar};
    /// It keeps a matrix.
    static constexpr Index kMostNodes = 1200;

    std::vector<Range> windows;  // by node
    std::vector<Range> changes;  // by tail and then head
};

}  // namespace bimodal::detail
