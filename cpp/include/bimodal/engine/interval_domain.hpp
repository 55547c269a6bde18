// A wide domain as its bounds and a sorted list of holes. No cost depends on the width.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/engine/trail.hpp"
#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

/// Disjoint ranges in rising order. Neighbours are never merged, so undoing is a plain erase.
class Holes final : public Undoable {
  public:
    explicit Holes(RangeSpan initial) {
        for (Index k = 1; k < length(initial); ++k) {
            ranges_.push_back({initial[k - 1].high + 1, initial[k].low - 1});
        }
    }

    [[nodiscard]] RangeSpan ranges() const { return ranges_; }

    void insert(Index place, Range hole, Trail& trail) {
        ranges_.insert(ranges_.begin() + place, hole);
        inserted_.push_back(place);
        trail.record(*this);
    }

    void undo() override {
        ranges_.erase(ranges_.begin() + inserted_.back());
        inserted_.pop_back();
    }

  private:
    std::vector<Range> ranges_;
    std::vector<Index> inserted_;
};

/// See BitsetDomain for the interface.
class IntervalDomain {
  public:
    IntervalDomain(const Variable& variable, Holes& holes) : variable_(variable), holes_(holes) {}

    [[nodiscard]] bool contains(Value value) const { return !holds(holes_.ranges(), value); }

    [[nodiscard]] Value at_or_above(Value value) const {
        for (Index k = reaching(value); k < count() && hole(k).low <= value; ++k) {
            value = hole(k).high + 1;
        }
        return value;
    }

    [[nodiscard]] Value at_or_below(Value value) const {
        Index k = reaching(value);
        if (k == count() || hole(k).low > value) return value;
        for (; k >= 0 && hole(k).high >= value; --k) value = hole(k).low - 1;
        return value;
    }

    [[nodiscard]] Value nth(Size rank) const {
        Value value = step_up(variable_.min, rank);
        for (Index k = reaching(variable_.min); k < count() && hole(k).low <= value; ++k) {
            value = step_up(value, hole(k).size());
        }
        return value;
    }

    [[nodiscard]] ValueCursor start() const { return {0, variable_.min}; }

    bool next(ValueCursor& cursor, Value& value) const {
        if (cursor.position > variable_.max) return false;
        value = at_or_above(std::max(cursor.position, variable_.min));
        cursor.position = value + 1;
        return true;
    }

    /// The last value of the run of consecutive values that `value` is in.
    [[nodiscard]] Value end_of_run(Value value) const {
        const Index k = reaching(value);
        return k == count() ? variable_.max : std::min(variable_.max, hole(k).low - 1);
    }

    Size erase(Range range, Trail& trail) const {
        // At either end the moved bound says it all; only an inner range leaves holes.
        const bool inner = range.low > variable_.min && range.high < variable_.max;
        Size erased = 0;
        for (Index k = reaching(range.low); range.low <= range.high; ++k) {
            if (k < count() && hole(k).low <= range.low) {
                range.low = hole(k).high + 1;
                continue;
            }
            const Range run{range.low,
                            k < count() ? std::min(range.high, hole(k).low - 1) : range.high};
            erased += run.size();
            range.low = run.high + 1;
            if (inner) {
                holes_.insert(k, run, trail);
            } else {
                --k;
            }
        }
        return erased;
    }

    static void keep_only(Value /*value*/, Trail& /*trail*/) {}

  private:
    [[nodiscard]] Index count() const { return length(holes_.ranges()); }
    [[nodiscard]] Range hole(Index k) const { return holes_.ranges()[k]; }

    [[nodiscard]] Index reaching(Value value) const {
        return static_cast<Index>(range_reaching(holes_.ranges(), value) - holes_.ranges().begin());
    }

    const Variable& variable_;
    Holes& holes_;
};

}  // namespace bimodal::detail
