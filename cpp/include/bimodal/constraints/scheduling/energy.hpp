// Overload checking: the tasks that must run within a window need no more energy than it has.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/overload.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Another propagator enforces the constraint, and this one only fails sooner. It looks at the root
/// and just below, where bounds are proved, and cannot explain itself.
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
        if (store.trail().depth() > 2) return store.entailed();
        windows_.clear();
        for (const Job& task : tasks_) {
            const Value duration = store.min(task.duration);
            const Wide energy = Wide{duration} * store.min(task.demand);
            // Of a longer task, only the first part is counted.
            if (energy > 0)
                windows_.push_back(
                    {store.min(task.start), store.max(task.start) + duration, saturate(energy)});
        }
        std::ranges::sort(windows_, {}, &Window::from);
        starts_.clear();
        for (Index k = 0; k < length(windows_); k += 1 + length(windows_) / kMostStarts)
            starts_.push_back(windows_[k].from);
        std::ranges::sort(windows_, {}, &Window::until);
        store.watchdog().spend(std::int64_t{length(windows_)} * (16 + length(starts_)));
        return std::ranges::all_of(
            starts_, [&](Value from) { return fits_from(from, store.max(capacity_)); });
    }

  private:
    static constexpr Index kMostStarts = 32;

    struct Window {
        Value from;
        Value until;
        Value energy;
    };

    [[nodiscard]] bool fits_from(Value from, Value capacity) const {
        Wide energy = 0;
        for (const Window& window : windows_) {
            if (window.from < from) continue;
            energy += window.energy;
            if (energy > (Wide{window.until} - from) * capacity) return false;
        }
        return true;
    }

    std::vector<Job> tasks_;
    View capacity_;
    std::vector<Window> windows_;
    std::vector<Value> starts_;
};

}  // namespace bimodal::detail
