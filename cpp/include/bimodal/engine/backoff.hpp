// Lets a costly propagator that others imply run less often while it prunes nothing.
#pragma once

#include <algorithm>

#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

class Backoff {
  public:
    /// Never at the root, or on the two levels below it, where limits on the cost are tried.
    bool sits_out(Store& store) {
        if (store.trail().depth() > 2 && idle_runs_++ < misses_ / kMissesForAnIdleRun) return true;
        idle_runs_ = 0;
        return false;
    }

    void note(bool pruned) { misses_ = pruned ? misses_ / 2 : std::min(misses_ + 1, kMostMisses); }

  private:
    static constexpr Index kMissesForAnIdleRun = 8;
    static constexpr Index kMostMisses = 1024;

    Index misses_ = 0;
    Index idle_runs_ = 0;
};

}  // namespace bimodal::detail
