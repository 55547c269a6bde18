// Shares work among ways of doing one thing, by what each has lately gained for it.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/portfolio/fair_shares.hpp"

namespace bimodal::detail {

class Bandit {
  public:
    /// One that gains nothing gets `least` times the work of the best. What happened `memory` uses
    /// of an arm ago is mostly forgotten.
    Bandit(Index arm_count, double least, double memory)
        : shares_(arm_count), rates_(arm_count), least_(least), kept_(1 - 1 / memory) {}

    [[nodiscard]] Index choose() const {
        return shares_.furthest_behind([](Index /*arm*/) { return true; });
    }

    void charge(Index arm, double work, double gain) {
        rates_[arm].fade(kept_);
        rates_[arm].work += work;
        rates_[arm].gain += gain;
        const double best = std::ranges::max(rates_, {}, &GainRate::rate).rate();
        for (Index k = 0; k < length(rates_); ++k)
            shares_.set_share(k, least_ + (best > 0 ? rates_[k].rate() / best : 1));
        shares_.charge(arm, work + 1);
    }

  private:
    FairShares shares_;
    std::vector<GainRate> rates_;
    double least_;
    double kept_;
};

}  // namespace bimodal::detail
