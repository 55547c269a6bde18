// Packs boxes from the bottom up. The lowest gap in the skyline gets the box that fits it most
// snugly, and of those the first in a list.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

struct Box {
    /// One way to place it, such as turned.
    struct Mode {
        std::array<Value, 2> size;
        std::array<Range, 2> corner;
        double regret;  // what it adds to the cost
    };

    std::vector<Mode> modes;
    std::optional<double> regret_if_out;  // empty if it must be in
};

struct Packing {
    struct Place {
        Index mode = kNone;  // for a box that is left out
        std::array<Value, 2> corner{};
    };

    std::vector<Place> places;
    std::pair<double, double> price{HUGE_VAL, 0};  // the area that is missing, and then the regret
};

class Skyline {
  public:
    explicit Skyline(Watchdog& watchdog) : watchdog_(watchdog) {}

    /// The skyline rises along the axis `up`.
    void pack(std::span<const Box> boxes, std::span<const Index> order, Index up,
              Packing& packing) {
        boxes_ = boxes;
        up_ = up;
        lay_floor();
        packing.places.assign(boxes.size(), {});
        waiting_.assign(order.begin(), order.end());
        while (!waiting_.empty()) {
            watchdog_.spend(16 + length(steps_));
            const auto gap = std::ranges::min_element(steps_, {}, &Step::level);
            if (gap->level == kWall) break;
            if (!fill(gap, packing)) gap->level = std::min(gap[-1].level, gap[1].level);
            steps_.erase(
                std::unique(steps_.begin() + 1, steps_.end() - 1,
                            [](const Step& a, const Step& b) { return a.level == b.level; }),
                steps_.end() - 1);
        }
        packing.price = {0, 0};
        for (Index k = 0; k < length(boxes); ++k) {
            const Box& box = boxes[k];
            if (const Index mode = packing.places[k].mode; mode != kNone) {
                packing.price.second += box.modes[mode].regret;
            } else if (box.regret_if_out) {
                packing.price.second += *box.regret_if_out;
            } else {
                packing.price.first += static_cast<double>(box.modes[0].size[0]) *
                                       static_cast<double>(box.modes[0].size[1]);
            }
        }
    }

  private:
    static constexpr Value kWall = kMaxValue;
    static constexpr Index kMostCandidates = 64;

    /// From here to the next step.
    struct Step {
        Value from;
        Value level;
    };

    using Gap = std::vector<Step>::iterator;

    void lay_floor() {
        Range across{kMaxValue, -kMaxValue};
        Value floor = kMaxValue;
        for (const Box& box : boxes_) {
            for (const Box::Mode& mode : box.modes) {
                const Range corner = mode.corner[1 - up_];
                across = hull_of(across, {corner.low, corner.high + mode.size[1 - up_]});
                floor = std::min(floor, mode.corner[up_].low);
            }
        }
        watchdog_.spend(std::int64_t{8} * length(boxes_));
        steps_.assign({{across.low, kWall}, {across.low, floor}, {across.high, kWall}});
    }

    /// Beside the higher neighbour if it may. Empty if it does not fit.
    [[nodiscard]] std::optional<Value> place_in(Gap gap, const Box::Mode& mode) const {
        const Range free =
            overlap_of({gap->from, gap[1].from - mode.size[1 - up_]}, mode.corner[1 - up_]);
        if (free.low > free.high || gap->level < mode.corner[up_].low ||
            gap->level > mode.corner[up_].high)
            return std::nullopt;
        return gap[-1].level >= gap[1].level ? free.low : free.high;
    }

    [[nodiscard]] Index snugness(Gap gap, const Box::Mode& mode) const {
        const Value top = gap->level + mode.size[up_];
        if (gap->from + mode.size[1 - up_] < gap[1].from)
            return top == std::max(gap[-1].level, gap[1].level) ? 1 : 0;
        return 2 + (top == gap[-1].level ? 1 : 0) + (top == gap[1].level ? 1 : 0);
    }

    bool fill(Gap gap, Packing& packing) {
        std::tuple<Index, Index, Index> best{-1, kNone,
                                             kNone};  // snugness, place in the list, mode
        Index k = 0;
        for (Index candidates = 0; k < length(waiting_) && candidates < kMostCandidates; ++k) {
            const std::vector<Box::Mode>& modes = boxes_[waiting_[k]].modes;
            for (Index mode = 0; mode < length(modes); ++mode) {
                if (!place_in(gap, modes[mode])) continue;
                ++candidates;
                if (const Index own = snugness(gap, modes[mode]); own > std::get<0>(best))
                    best = {own, k, mode};
            }
        }
        watchdog_.spend(std::int64_t{2} * k);
        const auto [snug, place, number] = best;
        if (place == kNone) return false;
        const Box::Mode& mode = boxes_[waiting_[place]].modes[number];
        const Value from = *place_in(gap, mode);
        Packing::Place& own = packing.places[waiting_[place]] = {number};
        own.corner[up_] = gap->level;
        own.corner[1 - up_] = from;
        waiting_.erase(waiting_.begin() + place);
        const Step below = *gap;
        const Value end = from + mode.size[1 - up_];
        if (end < gap[1].from) gap = steps_.insert(gap + 1, {end, below.level}) - 1;
        if (from > below.from) gap = steps_.insert(gap + 1, {from, 0});
        gap->level = below.level + mode.size[up_];
        return true;
    }

    Watchdog& watchdog_;
    std::span<const Box> boxes_;
    Index up_ = 1;
    std::vector<Step> steps_;  // between two walls
    std::vector<Index> waiting_;
};

}  // namespace bimodal::detail
