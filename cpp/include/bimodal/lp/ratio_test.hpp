// Picks the variable that enters in a step of the dual simplex, and those that change sides.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

/// The dual objective climbs with a slope that drops at each breakpoint, where a reduced cost
/// changes its sign. The step goes to the top, and the variables that it passes flip. After Harris,
/// reduced costs may overshoot by a tolerance, if that gives a larger pivot.
class RatioTest {
  public:
    struct Breakpoint {
        double step;
        double pivot;  // positive
        double drop;   // of the slope
        Index variable;
    };

    void start(double slope, double tolerance) {
        slope_ = slope;
        tolerance_ = tolerance;
        horizon_ = 1e100;
        ahead_.clear();
        passed_.clear();
    }

    /// Whether the step might use up `room`, a reduced cost's distance from the wrong sign.
    [[nodiscard]] bool matters(double room, double pivot) const {
        // One test that mostly fails, since the sign of the pivot cannot be predicted.
        return std::min(pivot - kSmallestPivot, horizon_ * pivot - room) >= 0;
    }

    void offer(Index variable, double room, double pivot, double range) {
        ahead_.push_back({room / pivot, pivot, pivot * range, variable});
        if (ahead_.back().drop >= slope_) horizon_ = std::min(horizon_, limit(ahead_.back()));
    }

    /// The entering variable, or kNone if the slope never ends.
    Index choose(std::int64_t& work) {
        work += 4 * std::ssize(ahead_);
        std::erase_if(ahead_, [&](const Breakpoint& point) { return point.step > horizon_; });
        std::make_heap(ahead_.begin(), ahead_.end(), Later{});
        double largest = 0;
        while (!ahead_.empty() && ahead_.front().drop < slope_) {
            slope_ -= ahead_.front().drop;
            largest = std::max(largest, ahead_.front().pivot);
            passed_.push_back(pop());
            work += 32;
        }
        if (ahead_.empty()) return kNone;
        Breakpoint best = pop();
        for (double end = limit(best); !ahead_.empty() && ahead_.front().step <= end; work += 32) {
            const Breakpoint next = pop();
            end = std::min(end, limit(next));
            if (next.pivot > best.pivot) best = next;
        }
        // A shorter step is better than a poor pivot.
        for (; best.pivot < kShareOfLargest * largest; passed_.pop_back()) best = passed_.back();
        return best.variable;
    }

    [[nodiscard]] std::span<const Breakpoint> passed() const { return passed_; }

  private:
    static constexpr double kSmallestPivot = 1e-11;
    static constexpr double kShareOfLargest = 0.01;

    /// A total order, so that every library's heap gives the same.
    struct Later {
        bool operator()(const Breakpoint& one, const Breakpoint& other) const {
            return one.step != other.step ? one.step > other.step : one.variable > other.variable;
        }
    };

    [[nodiscard]] double limit(const Breakpoint& point) const {
        return std::max(point.step + tolerance_ / point.pivot, 0.0);
    }

    Breakpoint pop() {
        std::pop_heap(ahead_.begin(), ahead_.end(), Later{});
        const Breakpoint point = ahead_.back();
        ahead_.pop_back();
        return point;
    }

    double slope_ = 0;
    double tolerance_ = 0;
    double horizon_ = 0;  // no step is longer
    std::vector<Breakpoint> ahead_, passed_;
};

}  // namespace bimodal::detail
