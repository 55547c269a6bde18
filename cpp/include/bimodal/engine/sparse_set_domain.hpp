// A domain as a sparse set: the members are the first `size` entries of a permutation, so
// restoring the size restores the set.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/engine/trail.hpp"
#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

/// Values are known by their rank among the initial values.
struct SparseSet {
    explicit SparseSet(RangeSpan initial)
        : first(initial.front().low), members(size_of(initial)), places(members.size()) {
        std::iota(members.begin(), members.end(), 0);
        places = members;
        if (initial.size() == 1) return;
        scattered.reserve(members.size());
        for_each_in(initial, [&](Value value) { scattered.push_back(value); });
    }

    Value first;
    std::vector<Value> scattered;  // empty if the initial values are consecutive
    std::vector<Index> members;
    std::vector<Index> places;
};

/// See BitsetDomain for the interface.
class SparseSetDomain {
  public:
    SparseSetDomain(SparseSet& set, Size size) : set_(set), size_(static_cast<Index>(size)) {}

    [[nodiscard]] bool contains(Value value) const {
        const Index rank = rank_from(value);
        return present(rank) && value_of(rank) == value;
    }

    [[nodiscard]] Value at_or_above(Value value) const {
        Index rank = rank_from(value);
        while (!present(rank)) ++rank;
        return value_of(rank);
    }

    [[nodiscard]] Value at_or_below(Value value) const {
        Index rank = rank_from(value + 1) - 1;
        while (!present(rank)) --rank;
        return value_of(rank);
    }

    [[nodiscard]] Value nth(Size rank) const { return value_of(set_.members[rank]); }

    /// Walks from the back, so that the value just seen may be removed.
    [[nodiscard]] ValueCursor start() const { return {0, size_}; }

    bool next(ValueCursor& cursor, Value& value) const {
        if (cursor.position == 0) return false;
        value = nth(--cursor.position);
        return true;
    }

    Size erase(Range range, Trail& /*trail*/) {
        const Index before = size_;
        const Index end = rank_from(range.high + 1);
        for (Index rank = rank_from(range.low); rank < end; ++rank) {
            if (present(rank)) move(rank, --size_);
        }
        return before - size_;
    }

    void keep_only(Value value, Trail& /*trail*/) { move(rank_from(value), 0); }

  private:
    /// The rank of the first initial value that is not below `value`.
    [[nodiscard]] Index rank_from(Value value) const {
        const auto& values = set_.scattered;
        if (values.empty()) return static_cast<Index>(value - set_.first);
        return static_cast<Index>(std::lower_bound(values.begin(), values.end(), value) -
                                  values.begin());
    }

    [[nodiscard]] Value value_of(Index rank) const {
        return set_.scattered.empty() ? set_.first + rank : set_.scattered[rank];
    }

    [[nodiscard]] bool present(Index rank) const { return set_.places[rank] < size_; }

    void move(Index rank, Index place) {
        const Index displaced = set_.members[place];
        std::swap(set_.members[place], set_.members[set_.places[rank]]);
        std::swap(set_.places[rank], set_.places[displaced]);
    }

    SparseSet& set_;
    Index size_;
};

}  // namespace bimodal::detail
