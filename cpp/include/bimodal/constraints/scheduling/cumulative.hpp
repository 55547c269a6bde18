// Tasks never use more than a capacity at once: time-tabling.
#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/overload.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Durations, demands and the capacity are already non-negative, and no end can overflow.
class Cumulative final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = false;

    Cumulative(std::vector<Job> tasks, View capacity)
        : tasks_(std::move(tasks)), capacity_(capacity), parts_(tasks_.size()) {}

    void subscribe(Subscription& subscription) override {
        for (const Job& task : tasks_) {
            subscription.watch(task.start, Event::Bounds);
            subscription.watch(std::array{task.duration, task.demand}, Event::Min);
        }
        subscription.watch(capacity_, Event::Max);
    }

    bool propagate(Store& store) override {
        if (!build_profile(store)) return false;
        for (Index t = 0; t < length(tasks_); ++t) {
            if (!filter(store, tasks_[t], parts_[t])) return false;
        }
        return true;
    }

    bool explain(Explanation& why) override { return Overload(why, tasks_, capacity_).explain(); }

  private:
    /// What a task uses wherever it starts, as the profile has it.
    struct Part {
        Value from;
        Value until;
        Value height;
    };

    /// The load from `time` until the next step.
    struct Step {
        Value time;
        Value load;
    };

    bool build_profile(Store& store) {
        events_.clear();
        for (Index t = 0; t < length(tasks_); ++t) {
            const Job& task = tasks_[t];
            const Part part = parts_[t] = {store.max(task.start),
                                           store.min(task.start) + store.min(task.duration),
                                           store.min(task.demand)};
            if (part.from >= part.until || part.height == 0) continue;
            events_.push_back({part.from, part.height});
            events_.push_back({part.until, -part.height});
        }
        std::ranges::sort(events_, {}, &Step::time);
        profile_.assign(1, {-kMaxValue - 1, 0});
        Wide load = 0;
        peak_ = 0;
        for (Index k = 0; k < length(events_); ++k) {
            load += events_[k].load;
            if (k + 1 < length(events_) && events_[k + 1].time == events_[k].time) continue;
            profile_.push_back({events_[k].time, saturate(load)});
            peak_ = std::max(peak_, saturate(load));
        }
        profile_.push_back({kMaxValue + 1, 0});
        return store.set_min(capacity_, peak_);
    }

    [[nodiscard]] Index step_at(Value time) const {
        return static_cast<Index>(std::ranges::upper_bound(profile_, time, {}, &Step::time) -
                                  profile_.begin()) -
               1;
    }

    bool filter(Store& store, const Job& task, Part own) const {
        const Value capacity = store.max(capacity_);
        const Value duration = store.min(task.duration);
        const Value demand = store.min(task.demand);
        if (demand > capacity) return store.set_max(task.duration, 0);
        if (duration == 0 || store.max(task.demand) <= capacity - peak_) return true;
        const auto room = [&](Index k) {
            const bool counted = own.from <= profile_[k].time && profile_[k].time < own.until;
            return capacity - (profile_[k].load - (counted ? own.height : 0));
        };
        if (!store.set_max(task.demand, capacity)) return false;
        if (store.fixed(task.start) && store.fixed(task.demand) && own.from < own.until &&
            own.height == demand && own.until - own.from == duration) {
            return true;
        }
        store.watchdog().spend(length(profile_));
        for (Index k = step_at(store.min(task.start));
             profile_[k].time < store.min(task.start) + duration; ++k) {
            if (room(k) < demand && !store.set_min(task.start, profile_[k + 1].time)) return false;
        }
        for (Index k = step_at(store.max(task.start) + duration - 1);
             k >= 0 && profile_[k + 1].time > store.max(task.start); --k) {
            if (room(k) < demand &&
                !store.set_max(task.start, saturate(Wide{profile_[k].time} - duration))) {
                return false;
            }
        }
        return true;
    }

    std::vector<Job> tasks_;
    View capacity_;
    std::vector<Part> parts_;
    std::vector<Step> events_;
    std::vector<Step> profile_;
    Value peak_ = 0;
};

}  // namespace bimodal::detail
