// Keeps the orders of a machine's tasks in step with their times.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/machine.hpp"
#include "bimodal/engine/cause_log.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Precedences final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = false;

    explicit Precedences(std::shared_ptr<const Machine> machine)
        : machine_(std::move(machine)),
          tasks_(machine_->tasks),
          count_(machine_->count()),
          changes_(count_ * (2 + count_)),
          seen_(count_) {}

    void subscribe(Subscription& subscription) override {
        subscription.set_width(count_);
        Views watched;
        for (const auto part : {&MachineTask::start, &MachineTask::duration}) {
            for (const MachineTask& task : tasks_)
                subscription.keep_bounds(watched.emplace_back(task.*part));
        }
        watched.insert(watched.end(), machine_->orders.begin(), machine_->orders.end());
        subscription.report(watched, Event::Change, changes_);
        for (Index t = 0; t < count_; ++t) changes_.note(t, kManyValues);
    }

    /// What this run changes waits for the next, so that bounds spread breadth first.
    bool propagate(Store& store) override {
        due_.clear();
        while (!changes_.empty()) due_.push_back(changes_.take().term);
        if (times_have_come_fixed(store)) {
            // The notes may not be all: one that was due when bounds crept can get lost.
            for (Index t = 0; t < count_; ++t) {
                if (!check_successors(store, t)) return false;
            }
        }
        return std::ranges::all_of(due_, [&](Index slot) {
            if (slot < 2 * count_) return check_task(store, slot < count_ ? slot : slot - count_);
            const Index first = slot / count_ - 2;
            return check(store, first, slot % count_);
        });
    }

    bool explain(Explanation& why) override {
        const auto [i, j] = causes_.at(why);
        const MachineTask& first = tasks_[i];
        const View& next = tasks_[j].start;
        Wide earliest = why.min(first.start);
        Wide latest = why.max(next);
        const Wide slack = earliest + why.min(first.duration) - latest - 1;
        if (slack < 0 || why.min(machine_->before(i, j)) == 0) return false;
        const Wide share = first.start.var == why.subject() ? 0
                           : next.var == why.subject()      ? slack
                                                            : slack / 2;
        earliest -= share;
        latest += slack - share;
        return why.need_min(machine_->before(i, j), 1) && why.need_min(first.duration) &&
               why.need_min(first.start, saturate(earliest)) &&
               why.need_max(next, saturate(latest));
    }

    [[nodiscard]] bool explains_quickly() const override { return true; }

    void linearise(const Store& store, LinearFacts& facts) const override {
        for (Index i = 0; i < count_; ++i) {
            for (Index j = 0; j < count_; ++j) {
                if (store.min(machine_->before(i, j)) == 0) continue;
                const Value duration = store.min(tasks_[i].duration);
                facts.given(machine_->before(i, j), 1, 1);
                facts.given(tasks_[i].duration, duration, kMaxValue);
                facts.rows.push_back(
                    LinearFacts::ordered(tasks_[i].start, tasks_[j].start, duration));
            }
        }
    }

  private:
    struct Pair {
        Index first;
        Index second;
    };

    /// What the pairs of a task were last checked against.
    struct Seen {
        Reversible earliest_end = std::numeric_limits<Value>::min();
        Reversible latest_start = std::numeric_limits<Value>::max();
    };

    bool times_have_come_fixed(Store& store) {
        Reversible first = first_open_;
        while (first < count_ && store.fixed(tasks_[first].start) &&
               store.fixed(tasks_[first].duration))
            ++first;
        if (first == first_open_) return false;
        store.trail().set(first_open_, first);
        return first == count_;
    }

    bool check_task(Store& store, Index t) {
        const Value end = store.min(tasks_[t].start) + store.min(tasks_[t].duration);
        if (end != seen_[t].earliest_end) {
            store.trail().set(seen_[t].earliest_end, end);
            if (!check_successors(store, t)) return false;
        }
        const Value latest = store.max(tasks_[t].start);
        if (latest == seen_[t].latest_start) return true;
        store.trail().set(seen_[t].latest_start, latest);
        store.watchdog().spend(std::int64_t{2} * count_);
        for (Index other = 0; other < count_; ++other) {
            if (!check(store, other, t)) return false;
        }
        return true;
    }

    bool check_successors(Store& store, Index t) {
        store.watchdog().spend(std::int64_t{2} * count_);
        for (Index other = 0; other < count_; ++other) {
            if (!check(store, t, other)) return false;
        }
        return true;
    }

    [[gnu::always_inline]] bool check(Store& store, Index i, Index j) {
        const View& order = machine_->before(i, j);
        if (store.max(order) == 0) return true;
        const Value duration = store.min(tasks_[i].duration);
        const Value end = store.min(tasks_[i].start) + duration;
        const Value latest = store.max(tasks_[j].start);
        const bool is_idle =
            end <= latest &&
            (!store.fixed(order) ||
             (end <= store.min(tasks_[j].start) &&
              store.max(tasks_[i].start) + store.max(tasks_[i].duration) <= latest));
        return is_idle || enforce(store, {i, j}, end, latest);
    }

    bool enforce(Store& store, Pair pair, Value end, Value latest) {
        const MachineTask& first = tasks_[pair.first];
        causes_.note(store, pair);
        if (end > latest) return store.assign(machine_->before(pair.first, pair.second), 0);
        return store.set_min(tasks_[pair.second].start, end) &&
               store.set_max(first.start, latest - store.min(first.duration)) &&
               store.set_max(first.duration, saturate(Wide{latest} - store.min(first.start)));
    }

    std::shared_ptr<const Machine> machine_;
    std::span<const MachineTask> tasks_;
    Index count_;
    Inbox changes_;  // of the starts, the durations and the orders
    std::vector<Index> due_;
    std::vector<Seen> seen_;
    Reversible first_open_ = 0;
    CauseLog<Pair> causes_;
};

}  // namespace bimodal::detail
