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

    /// Tasks go by rising key, each after its predecessors. A task whose mode finds no time takes
    /// another. Returns false if the precedences have a cycle.
    ///
    /// With a `look_ahead` it dispatches: of so many tasks, the one that can end first goes next.
    bool decode(std::span<const Value> keys, Schedule& schedule, Index look_ahead = 0) {
        reset();
        schedule.times.resize(model_.tasks.size());
        schedule.overrun = 0;
        ready_.clear();
        const auto release = [&](Index t, Value not_before) {
            ready_.emplace_back(look_ahead > 0 ? std::max(keys[t], not_before) : keys[t], t);
            std::ranges::push_heap(ready_, std::greater{});
        };
        for (Index t = 0; t < length(waiting_); ++t) {
            waiting_[t] = length(model_.tasks[t].predecessors);
            if (waiting_[t] == 0) release(t, keys[t]);
        }
        Index placed = 0;
        for (; !ready_.empty(); ++placed) {
            const Index t =
                look_ahead > 0 ? take_soonest(look_ahead, schedule) : take_first().second;
            place(t, schedule);
            for (const Index next : model_.tasks[t].successors) {
                if (--waiting_[next] == 0) release(next, schedule.times[t]);
            }
        }
        return placed == length(waiting_);
    }

    /// By sequence: its nodes in their order in the last schedule.
    [[nodiscard]] const std::vector<std::vector<Index>>& orders() const { return orders_; }

  private:
    struct Last {
        const TaskModel::Turn* turn = nullptr;
        Value time = 0;
    };

    std::pair<Value, Index> take_first() {
        std::ranges::pop_heap(ready_, std::greater{});
        const std::pair<Value, Index> first = ready_.back();
        ready_.pop_back();
        return first;
    }

    Index take_soonest(Index look_ahead, const Schedule& schedule) {
        std::vector<std::tuple<Value, Value, Index>> candidates;
        while (!ready_.empty() && length(candidates) < look_ahead) {
            const auto [key, t] = take_first();
            const Index number = best_mode(t, schedule);
            const auto& uses = model_.tasks[t].modes[number].uses;
            candidates.emplace_back(
                earliest(t, number, schedule) + (uses.empty() ? 0 : uses[0].duration), key, t);
        }
        const Index chosen = std::get<2>(std::ranges::min(candidates));
        for (const auto& [end, key, t] : candidates) {
            if (t == chosen) continue;
            ready_.emplace_back(key, t);
            std::ranges::push_heap(ready_, std::greater{});
        }
        return chosen;
    }

    void reset() {
        for (Profile& profile : profiles_) profile.clear();
        for (const TaskModel::Use& use : model_.fixed_uses)
            profiles_[use.resource].add(use.offset, use.duration, use.demand);
        std::ranges::fill(free_from_, TaskModel::kNoGap);
        std::ranges::fill(is_placed_, 0);
        std::ranges::fill(last_, Last());
        for (std::vector<Index>& order : orders_) order.clear();
    }

    [[nodiscard]] Value earliest(Index t, Index mode_number, const Schedule& schedule) const {
        const TaskModel::Task& task = model_.tasks[t];
        const TaskModel::Mode& mode = task.modes[mode_number];
        Value time = mode.times.front().low;
        for (const TaskModel::Link& link : task.links) {
            if (is_placed_[link.other] != 0)
                time =
                    std::max(time, schedule.times[link.other] +
                                       model_.gap(link, mode_number, schedule.modes[link.other]));
        }
        for (const TaskModel::Turn& turn : mode.turns) {
            if (const Last& last = last_[turn.sequence]; last.turn != nullptr)
                time = std::max(time, last.time + last.turn->gaps[turn.node]);
        }
        for (const TaskModel::Use& use : mode.uses)
            time = std::max(time, free_from_[use.resource] - use.offset);
        watchdog_.spend(16 + length(task.links));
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

    /// One that fits, then one that uses a resource, and then the one that ends first.
    [[nodiscard]] Index best_mode(Index t, const Schedule& schedule) const {
        const auto& modes = model_.tasks[t].modes;
        std::tuple<Value, bool, Value, Index> best{kMaxValue, false, 0, 0};
        for (Index k = 0; k < length(modes); ++k) {
            const Value time = earliest(t, k, schedule);
            const Value end = time + (modes[k].uses.empty() ? 0 : modes[k].uses[0].duration);
            best = std::min(best, {std::max<Value>(0, time - modes[k].times.back().high),
                                   modes[k].uses.empty(), end, k});
        }
        return std::get<3>(best);
    }

    void place(Index t, Schedule& schedule) {
        const auto& modes = model_.tasks[t].modes;
        Index& number = schedule.modes[t];
        Value time = number == kNone ? 0 : earliest(t, number, schedule);
        if (number == kNone || (time > modes[number].times.back().high && modes.size() > 1)) {
            number = best_mode(t, schedule);
            time = earliest(t, number, schedule);
        }
        const TaskModel::Mode& mode = modes[number];
        schedule.times[t] = time;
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
