// Finds tasks of which no two can run together, each pair for want of some resource, and adds the
// machine that they imply.
#pragma once

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <functional>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/presolve/task_orders.hpp"

namespace bimodal::detail {

/// It takes a simplified model, and leaves one.
class TaskCliques {
  public:
    TaskCliques(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (const Primitive& primitive : flat_.primitives) {
            if (primitive.op == Op::Cumulative && length(primitive.args) <= 3 * kMostTasks)
                note_resource(primitive.args);
        }
        if (tasks_.empty() || length(tasks_) > kMostTasks) return;
        std::vector<Index> longest_first(tasks_.size());
        std::iota(longest_first.begin(), longest_first.end(), 0);
        std::ranges::stable_sort(longest_first, std::greater{},
                                 [&](Index t) { return duration(t); });
        Clique longest;
        for (const Index seed : longest_first) {
            Clique own = grow(seed, longest_first);
            if (length(own.second) >= kFewestMembers && own.first > longest.first)
                longest = std::move(own);
        }
        // One that takes far less time than the busiest resource does is seldom in the way.
        if (3 * static_cast<double>(longest.first) > 2 * longest_load_) add_machine(longest.second);
    }

  private:
    static constexpr Index kMostTasks = 300;
    static constexpr Index kFewestMembers = 5;

    using TaskSet = std::bitset<kMostTasks + 1>;
    using Clique = std::pair<Wide, std::vector<Index>>;  // its total duration, and its tasks

    [[nodiscard]] Value duration(Index t) const { return flat_.bounds(tasks_[t].duration).low; }

    void note_resource(const Views& args) {
        const Index count = length(args) / 3;
        const Value capacity = flat_.bounds(args.back()).high;
        std::vector<std::pair<Index, Value>> users;  // with their demands
        double energy = 0;
        for (Index k = 0; k < count && length(tasks_) <= kMostTasks; ++k) {
            const Value demand = flat_.bounds(args[2 * count + k]).low;
            if (demand == 0 || flat_.bounds(args[count + k]).low == 0) continue;
            const auto [entry, is_new] =
                numbers_.try_emplace({args[k], args[count + k]}, length(tasks_));
            if (is_new) tasks_.push_back({args[k], args[count + k], constant(1)});
            rivals_.resize(tasks_.size());
            const Index t = entry->second;
            watchdog_.spend(16 + length(users));
            for (const auto& [other, theirs] : users) {
                if (other != t && demand > capacity - theirs)
                    rivals_[t][other] = rivals_[other][t] = true;
            }
            users.emplace_back(t, demand);
            energy += static_cast<double>(demand) * static_cast<double>(duration(t));
        }
        if (capacity > 0)
            longest_load_ = std::max(longest_load_, energy / static_cast<double>(capacity));
    }

    [[nodiscard]] Clique grow(Index seed, const std::vector<Index>& candidates) const {
        Clique clique{duration(seed), {seed}};
        TaskSet common = rivals_[seed];
        watchdog_.spend(std::int64_t{4} * length(candidates));
        for (const Index t : candidates) {
            if (!common[t]) continue;
            common &= rivals_[t];
            clique.first += duration(t);
            clique.second.push_back(t);
        }
        std::ranges::sort(clique.second);
        return clique;
    }

    void add_machine(const std::vector<Index>& members) {
        std::vector<MachineTask> tasks;
        tasks.reserve(members.size());
        for (const Index t : members) tasks.push_back(tasks_[t]);
        Primitive machine{Op::NoOverlap, {}};
        order_tasks(flat_, std::move(tasks), machine, watchdog_);
        machine.option = kImpliedMachine;
        if (machine.op == Op::NoOverlap) flat_.primitives.push_back(std::move(machine));
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::vector<MachineTask> tasks_;
    std::map<std::pair<View, View>, Index> numbers_;  // by start and duration
    std::vector<TaskSet> rivals_;
    double longest_load_ = 0;
};

}  // namespace bimodal::detail
