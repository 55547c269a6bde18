// A map from a variable and a value to an index, in one block of memory. A tree of millions of
// nodes takes longer to free than a time limit allows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class PairMap {
  public:
    /// kNone at first. The reference holds until the next call.
    Index& slot_of(Index variable, Value value) {
        if (2 * (size_ + 1) > entries_.size()) grow();
        Entry& entry = entries_[place_of(variable, value)];
        if (entry.variable == kNone) {
            entry = {value, variable, kNone};
            ++size_;
        }
        return entry.index;
    }

    /// kNone if it has none.
    [[nodiscard]] Index at(Index variable, Value value) const {
        return entries_.empty() ? kNone : entries_[place_of(variable, value)].index;
    }

  private:
    struct Entry {
        Value value = 0;
        Index variable = kNone;
        Index index = kNone;
    };

    [[nodiscard]] std::size_t place_of(Index variable, Value value) const {
        std::size_t place = scramble(scramble(static_cast<std::uint64_t>(value)) + variable);
        for (;; ++place) {
            const Entry& entry = entries_[place &= entries_.size() - 1];
            if (entry.variable == kNone || (entry.variable == variable && entry.value == value))
                return place;
        }
    }

    void grow() {
        const std::vector<Entry> old = std::exchange(
            entries_, std::vector<Entry>(std::max<std::size_t>(16, 2 * entries_.size())));
        for (const Entry& entry : old) {
            if (entry.variable != kNone) entries_[place_of(entry.variable, entry.value)] = entry;
        }
    }

    std::vector<Entry> entries_;
    std::size_t size_ = 0;
};

}  // namespace bimodal::detail
