// Lets a propagator remember which of its rules made each change, for when it is asked to explain.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/engine/explanation.hpp"

namespace bimodal::detail {

template <class Cause>
class CauseLog {
  public:
    /// Just before a change or a failure. It does nothing unless the engine learns.
    void note(Store& store, const Cause& cause) {
        if (store.log() == nullptr || store.trail().depth() == 0) return;
        entries_.resize(count_);
        entries_.push_back({store.log()->size(), cause});
        store.trail().set(count_, count_ + 1);
    }

    /// The last one that was noted at or before that time.
    [[nodiscard]] const Cause& at(const Explanation& why) const {
        return std::ranges::upper_bound(entries_.begin(), entries_.begin() + count_, why.time(), {},
                                        &Entry::time)[-1]
            .cause;
    }

  private:
    struct Entry {
        Index time;
        Cause cause;
    };

    std::vector<Entry> entries_;
    Reversible count_ = 0;
};

}  // namespace bimodal::detail
