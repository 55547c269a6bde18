// From priorities to a schedule: each task in turn starts as early as those before it allow.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/methods/scheduling/profile.hpp"
#include "bimodal/methods/scheduling/task_model.hpp"

namespace bimodal::detail {

struct Schedule {
    std::vector<Value> times;  // this and the next by task
    std::vector<Index> modes;  // kNone asks for the one that ends first
    Value overrun = 0;         // how far tasks are past their last times
};

class ListScheduler {
  public:
    ListScheduler(const TaskModel& model, Watchdog& watchdog)
        : model_(model),
          watchdog_(watchdog),
          profiles_(model.resources.size()),
          free_from_(profiles_.size()),
          waiting_(model.tasks.size()),
          is_placed_(waiting_.size()),
          orders_(model.sequences.size()),
          last_(orders_.size()) {}

    /// A mode of a task, and its time in that mode.
    struct Placement {
        Index mode = 0;
        Value time = 0;
    };

    /// Tasks go by rising key, each after its predecessors. A task whose mode finds no time takes
    /// another. Returns false if the precedences have a cycle.
    bool decode(std::span<const Value> keys, Schedule& schedule) {
        begin(schedule);
        ready_.clear();
        const auto release = [&](Index t) {
            ready_.emplace_back(keys[t], t);
            std::ranges::push_heap(ready_, std::greater{});
        };
        for (Index t = 0; t < length(waiting_); ++t) {
            waiting_[t] = length(model_.tasks[t].predecessors);
            if (waiting_[t] == 0) release(t);
        }
        Index placed = 0;
        for (; !ready_.empty(); ++placed) {
            std::ranges::pop_heap(ready_, std::greater{});
            const Index t = ready_.back().second;
            ready_.pop_back();
            place(t, placement_of(t, schedule), schedule);
            for (const Index next : model_.tasks[t].successors) {
                if (--waiting_[next] == 0) release(next);
            }
        }
        return placed == length(waiting_);
    }

    /// With no task placed.
    void begin(Schedule& schedule) {
        schedule.times.resize(model_.tasks.size());
        schedule.modes.resize(model_.tasks.size(), kNone);
        schedule.overrun = 0;
        for (Profile& profile : profiles_) profile.clear();
        for (const TaskModel::Use& use : model_.fixed_uses)
            profiles_[use.resource].add(use.offset, use.duration, use.demand);
        std::ranges::fill(free_from_, TaskModel::kNoGap);
        std::ranges::fill(is_placed_, 0);
        std::ranges::fill(last_, Last());
        for (std::vector<Index>& order : orders_) order.clear();
    }

    /// A mode that fits, then one that uses a resource, and then the one that ends first.
    /// `not_before` gives the first time that the links allow a mode.
    template <class NotBefore>
    [[nodiscard]] Placement best_placement(Index t, NotBefore not_before) const {
        const auto& modes = model_.tasks[t].modes;
        std::tuple<Value, bool, Value> least{kMaxValue, false, 0};
        Placement best;
        for (Index k = 0; k < length(modes); ++k) {
            const Value time = earliest(modes[k], not_before(k));
            const std::tuple own{std::max<Value>(0, time - modes[k].times.back().high),
                                 modes[k].uses.empty(), time + modes[k].duration()};
            if (own < least) best = {k, time};
            least = std::min(least, own);
        }
        return best;
    }

    void place(Index t, Placement placement, Schedule& schedule) {
        const TaskModel::Mode& mode = model_.tasks[t].modes[schedule.modes[t] = placement.mode];
        const Value time = schedule.times[t] = placement.time;
        schedule.overrun += std::max<Value>(0, time - mode.times.back().high);
        is_placed_[t] = 1;
        for (const TaskModel::Use& use : mode.uses) {
            if (model_.resources[use.resource].is_machine) {
                free_from_[use.resource] = time + use.offset + use.duration;
            } else {
                profiles_[use.resource].add(time + use.offset, use.duration, use.demand);
            }
        }
        for (const TaskModel::Turn& turn : mode.turns) {
            last_[turn.sequence] = {&turn, time};
            orders_[turn.sequence].push_back(turn.node);
        }
    }

    /// By sequence: its nodes in their order in the last schedule.
    [[nodiscard]] const std::vector<std::vector<Index>>& orders() const { return orders_; }

  private:
    struct Last {
        const TaskModel::Turn* turn = nullptr;
        Value time = 0;
    };

    [[nodiscard]] Value after_links(Index t, Index mode, const Schedule& schedule) const {
        Value time = TaskModel::kNoGap;
        for (const TaskModel::Link& link : model_.tasks[t].links) {
            if (is_placed_[link.other] != 0)
                time = std::max(time, schedule.times[link.other] +
                                          model_.gap(link, mode, schedule.modes[link.other]));
        }
        watchdog_.spend(length(model_.tasks[t].links));
        return time;
    }

    [[nodiscard]] Value earliest(const TaskModel::Mode& mode, Value not_before) const {
        Value time = std::max(mode.times.front().low, not_before);
        for (const TaskModel::Turn& turn : mode.turns) {
            if (const Last& last = last_[turn.sequence]; last.turn != nullptr)
                time = std::max(time, last.time + last.turn->gaps[turn.node]);
        }
        for (const TaskModel::Use& use : mode.uses)
            time = std::max(time, free_from_[use.resource] - use.offset);
        watchdog_.spend(16);
        for (Value before = time - 1; before != time;) {
            if (const auto window = range_reaching(mode.times, time);
                window != RangeSpan(mode.times).end())
                time = std::max(time, window->low);
            before = time;
            for (const TaskModel::Use& use : mode.uses) {
                const TaskModel::Resource& resource = model_.resources[use.resource];
                if (resource.is_machine) continue;
                watchdog_.spend(8 + profiles_[use.resource].size() / 16);
                time = profiles_[use.resource].first_fit(time + use.offset, use.duration,
                                                         resource.capacity - use.demand) -
                       use.offset;
            }
        }
        return time;
    }

    /// In the mode that the schedule asks for, if that has a time.
    [[nodiscard]] Placement placement_of(Index t, const Schedule& schedule) const {
        const auto& modes = model_.tasks[t].modes;
        const auto not_before = [&](Index mode) { return after_links(t, mode, schedule); };
        if (const Index mode = schedule.modes[t]; mode != kNone) {
            const Value time = earliest(modes[mode], not_before(mode));
            if (time <= modes[mode].times.back().high || modes.size() == 1) return {mode, time};
        }
        return best_placement(t, not_before);
    }

    const TaskModel& model_;
    Watchdog& watchdog_;
    std::vector<Profile> profiles_;  // this and the next by resource
    std::vector<Value> free_from_;
    std::vector<Index> waiting_;  // this and the next by task
    std::vector<char> is_placed_;
    std::vector<std::vector<Index>> orders_;  // this and the next by sequence
    std::vector<Last> last_;
    std::vector<std::pair<Value, Index>> ready_;
};

/// Whether the cost is a makespan, and the tasks have only precedences and resources. Then a
/// schedule read backwards is one too.
inline bool is_reversible(const TaskModel& model) {
    return !model.tails.empty() && model.sequences.empty() && model.fixed_uses.empty() &&
           std::ranges::all_of(model.tasks, [](const TaskModel::Task& task) {
               return task.modes.size() == 1 && task.modes[0].times.size() == 1 &&
                      task.links.size() == task.predecessors.size();
           });
}

/// With time running the other way, and the makespan at 0.
inline TaskModel reversed(const TaskModel& model) {
    TaskModel mirror = model;
    for (TaskModel::Task& task : mirror.tasks) task.links.clear();
    for (Index t = 0; t < length(model.tasks); ++t) {
        TaskModel::Task& task = mirror.tasks[t];
        std::swap(task.predecessors, task.successors);
        for (const TaskModel::Link& link : model.tasks[t].links)
            mirror.tasks[link.other].links.push_back({t, link.first_gap});
        Value tail = std::max<Value>(model.tails[t], 0);
        for (TaskModel::Use& use : task.modes[0].uses) {
            tail = model.tails[t] == TaskModel::kNoGap ? std::max(tail, use.offset + use.duration)
                                                       : tail;
            use.offset = -use.offset - use.duration;
        }
        task.modes[0].times = {{tail, -TaskModel::kNoGap}};
    }
    return mirror;
}

}  // namespace bimodal::detail
