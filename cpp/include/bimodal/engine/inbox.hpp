// Tells a propagator which of its terms changed, and how.
#pragma once

#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

/// Stands for the removed value when more than one went.
inline constexpr Value kManyValues = std::numeric_limits<Value>::max();

/// One slot a term, so it cannot overflow. A failure does not empty it: a note says where to
/// look, and its reader checks the domain.
class Inbox {
  public:
    struct Note {
        Index term;
        Value removed;  // a value of the term's variable, or kManyValues
    };

    /// So many more removals of a bulk pass may go untold. Only the reader raises it, on the trail.
    /// Counting it down needs no trail: after a backtrack it is at worst too low.
    std::int64_t tolerance = 0;

    explicit Inbox(Index term_count) : removed_(term_count, kNothing), terms_(term_count) {}

    void note(Index term, Value removed) {
        if (removed_[term] == kNothing) {
            removed_[term] = removed;
            terms_[count_++] = term;
        } else {
            removed_[term] = kManyValues;
        }
    }

    [[nodiscard]] bool empty() const { return count_ == 0; }
    [[nodiscard]] Index count() const { return count_; }

    Note take() {
        const Index term = terms_[--count_];
        return {term, std::exchange(removed_[term], kNothing)};
    }

    void clear() {
        while (!empty()) take();
    }

  private:
    static constexpr Value kNothing = std::numeric_limits<Value>::min();

    std::vector<Value> removed_;
    std::vector<Index> terms_;
    Index count_ = 0;
};

}  // namespace bimodal::detail
