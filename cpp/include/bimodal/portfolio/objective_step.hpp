// How much to ask of the cost at once. It doubles with each success, so that a wide objective is
// not walked one unit at a time, and never passes the middle of what is open, so that it ends as a
// bisection.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class ObjectiveStep {
  public:
    void grow() { size_ = std::min(2 * size_ + 1, std::uint64_t{1} << 62U); }
    void reset() { size_ = 0; }
    [[nodiscard]] bool is_zero() const { return size_ == 0; }

    // Both give a value in `open`.
    [[nodiscard]] Value from_above(Range open) const { return step_down(open.high, within(open)); }
    [[nodiscard]] Value from_below(Range open) const { return step_up(open.low, within(open)); }

  private:
    [[nodiscard]] std::uint64_t within(Range open) const {
        return std::min(size_, open.size() / 2);
    }

    std::uint64_t size_ = 0;
};

}  // namespace bimodal::detail
