// Energetic reasoning: wherever they start, the parts of tasks that fall within a window need no
// more energy than it has.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/overload.hpp"
#include "bimodal/engine/propagator.hpp"
#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

/// Another propagator enforces the constraint, and this one only fails sooner. It looks at the root
/// and just below, where bounds are proved, and deeper only while the resource is nearly full. It
/// cannot explain itself.
class EnergyCheck final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    EnergyCheck(std::vector<Job> tasks, View capacity)
        : tasks_(std::move(tasks)), capacity_(capacity) {}

    void subscribe(Subscription& subscription) override {
        subscription.set_width(1);
        for (const Job& task : tasks_) subscription.watch(task.start, Event::Bounds);
    }

    bool propagate(Store& store) override {
        const Value capacity = store.max(capacity_);
        // Scaled down, so that no sum of energies overflows.
        const Index shift = std::max(0, last_bit(std::max<Value>(capacity, 1)) - kBitsOfADemand);
        read_tasks(store, capacity, shift);
        const std::vector<Value> starts = window_starts();
        store.watchdog().spend(std::int64_t{24} * length(bounds_) * (1 + length(starts)));
        is_tight_ = false;
        return std::ranges::all_of(
                   starts, [&](Value from) { return fits_from(from, capacity >> shift); }) &&
               (is_tight_ || store.trail().depth() <= 2 || store.entailed());
    }

  private:
    static constexpr Index kBitsOfADemand = 30;
    static constexpr Value kIdleTimeOfATightFit = 3;
    static constexpr Index kTasksTimesStarts = 1000;

    struct Bounds {
        Range start;
        Value duration;
        Value demand;
    };

    void read_tasks(const Store& store, Value capacity, Index shift) {
        bounds_.clear();
        for (const Job& task : tasks_) {
            const Bounds own{{store.min(task.start), store.max(task.start)},
                             store.min(task.duration),
                             std::min(store.min(task.demand), capacity) >> shift};
            if (own.duration > 0 && own.demand > 0) bounds_.push_back(own);
        }
    }

    /// Of the earliest starts and ends, all of the first few and then ever fewer: the longest
    /// windows are the fullest.
    [[nodiscard]] std::vector<Value> window_starts() const {
        std::vector<Value> all;
        all.reserve(2 * bounds_.size());
        for (const Bounds& own : bounds_)
            all.insert(all.end(), {own.start.low, own.start.low + own.duration});
        std::ranges::sort(all);
        all.erase(std::unique(all.begin(), all.end()), all.end());
        const Index dense = 1 + kTasksTimesStarts / (1 + length(bounds_));
        std::vector<Value> sample;
        for (Index k = 0; k < length(all); k += 1 + k / dense) sample.push_back(all[k]);
        return sample;
    }

    /// As the window's end moves on, a task's least energy in it is flat, then rises by its demand,
    /// and is flat again. So only the ends of those stretches need a look.
    bool fits_from(Value from, Value capacity) {
        bends_.clear();
        for (const auto& [start, duration, demand] : bounds_) {
            const Wide inside = std::min<Wide>(duration, Wide{start.low} + duration - from);
            if (inside <= 0) continue;
            const Value begin = std::max(start.high, from);
            bends_.emplace_back(begin, demand);
            bends_.emplace_back(static_cast<Value>(begin + inside), -demand);
        }
        std::ranges::sort(bends_);
        Wide excess = 0;
        Value slope = -capacity;
        for (const auto& [time, change] : bends_) {
            excess += (Wide{time} - std::exchange(from, time)) * slope;
            if (excess > 0) return false;
            slope += change;
        }
        is_tight_ = is_tight_ || -excess < Wide{capacity} * kIdleTimeOfATightFit;
        return true;
    }

    std::vector<Job> tasks_;
    View capacity_;
    bool is_tight_ = false;
    std::vector<Bounds> bounds_;
    std::vector<std::pair<Value, Value>> bends_;  // a time, and what the slope gains there
};

}  // namespace bimodal::detail
