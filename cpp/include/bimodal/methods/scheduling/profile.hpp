// The load of a resource over time.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class Profile {
  public:
    void clear() { steps_.assign({{-kMaxValue, 0}, {kMaxValue, 0}}); }

    /// The first time from `time` on at which the load stays at most `room` for the duration.
    [[nodiscard]] Value first_fit(Value time, Value duration, Value room) const {
        for (auto step = step_at(time); step->time < time + duration; ++step) {
            if (step->load > room) time = step[1].time;
        }
        return time;
    }

    void add(Value time, Value duration, Value demand) {
        const auto first = split_at(time);
        const auto last = split_at(time + duration);
        for (auto k = first; k < last; ++k) steps_[k].load += demand;
    }

    [[nodiscard]] Index size() const { return length(steps_); }

  private:
    /// The load from `time` until the next step.
    struct Step {
        Value time;
        Value load;
    };

    [[nodiscard]] std::vector<Step>::const_iterator step_at(Value time) const {
        return std::ranges::upper_bound(steps_, time, {}, &Step::time) - 1;
    }

    std::ptrdiff_t split_at(Value time) {
        auto step = step_at(time);
        if (step->time < time) step = steps_.insert(step + 1, {time, step->load});
        return step - steps_.begin();
    }

    std::vector<Step> steps_;
};

}  // namespace bimodal::detail
