// Shares work among ways of doing one thing, by what each has lately gained for it.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class Bandit {
  public:
    /// One that gains nothing gets `least` times the work of the best. What happened `memory` uses
    /// of an arm ago is mostly forgotten.
    Bandit(Index arm_count, double least, double memory)
        : arms_(arm_count), least_(least), kept_(1 - 1 / memory) {}

    [[nodiscard]] Index choose() const {
        return static_cast<Index>(std::ranges::min_element(arms_, {}, &Arm::clock) - arms_.begin());
    }

    void charge(Index arm, double work, double gain) {
        Arm& own = arms_[arm];
        own.work = own.work * kept_ + work + 1;
        own.gain = own.gain * kept_ + gain;
        const double best = std::ranges::max(arms_, {}, &Arm::rate).rate();
        own.clock += (work + 1) / (least_ + (best > 0 ? own.rate() / best : 1));
    }

  private:
    struct Arm {
        double clock = 0;
        double work = 1;
        double gain = 0;

        [[nodiscard]] double rate() const { return gain / work; }
    };

    std::vector<Arm> arms_;
    double least_;
    double kept_;
};

}  // namespace bimodal::detail
