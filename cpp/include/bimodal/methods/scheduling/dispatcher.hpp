// Builds a schedule as a planner does: of the tasks that are ready, a priority rule picks the next.
// The rule is the apparent tardiness cost with set-ups (ATCS) of Lee, Bhaskaran and Pinedo, as a
// sum of logarithms.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/scheduling/list_scheduler.hpp"
#include "bimodal/methods/scheduling/schedule_cost.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// It tunes its rule as it goes: with many tasks, a better rule gains more than thousands of moves.
class Dispatcher {
  public:
    using Price = std::pair<Value, Value>;  // as ScheduleCost gives it

    /// `due_dates` is by task.
    Dispatcher(const TaskModel& model, std::vector<DueDate> due_dates, ListScheduler& scheduler,
               Watchdog& watchdog)
        : model_(model),
          scheduler_(scheduler),
          watchdog_(watchdog),
          due_dates_(std::move(due_dates)),
          followers_(model.tasks.size()),
          linked_times_(model.tasks.size()) {
        for (Index t = 0; t < length(model.tasks); ++t) {
            watchdog.spend(std::int64_t{4} * length(model.tasks[t].links));
            for (const TaskModel::Link& link : model.tasks[t].links)
                followers_[link.other].push_back({t, link.first_gap});
        }
        pass_dates_to_predecessors();
        find_lightness();
    }

    /// By task: when it must start, for its own sake and for that of its successors.
    [[nodiscard]] std::vector<Value> due_times() const {
        std::vector<Value> times;
        times.reserve(due_dates_.size());
        for (const DueDate& date : due_dates_) times.push_back(date.time);
        return times;
    }

    /// Fills the schedule by a rule near the best so far, and returns what `price_it()` says of it.
    /// The precedences must have no cycle.
    template <class PriceIt>
    Price try_a_rule(Schedule& schedule, Random& random, PriceIt price_it) {
        Rule rule = best_rule_;
        for (double& factor : best_price_ ? std::span<double>(rule) : std::span<double>())
            factor *= std::pow(1.3, static_cast<double>(random.below(7)) - 3);
        dispatch(rule, schedule);
        const Price price = price_it();
        rules_in_vain_ = !best_price_ || price < *best_price_ ? 0 : rules_in_vain_ + 1;
        if (best_price_ && price > *best_price_) return price;
        best_rule_ = rule;
        best_price_ = price;
        return price;
    }

    [[nodiscard]] bool is_tuned() const { return rules_in_vain_ >= kMostRulesInVain; }

  private:
    using Placement = ListScheduler::Placement;

    /// What counts against a task beside its start, which includes its set-up.
    enum Factor : std::uint8_t { OfDuration, OfSlack, OfLightness };
    using Rule = std::array<double, 3>;

    static constexpr Index kMostRulesInVain = 16;

    void dispatch(const Rule& rule, Schedule& schedule) {
        scheduler_.begin(schedule);
        std::vector<Index> ready;
        std::vector<Index> waiting;
        for (Index t = 0; t < length(model_.tasks); ++t) {
            linked_times_[t].assign(model_.tasks[t].modes.size(), TaskModel::kNoGap);
            if (waiting.emplace_back(length(model_.tasks[t].predecessors)) == 0) ready.push_back(t);
        }
        while (!ready.empty()) {
            const auto [place, placement] = most_urgent(ready, rule);
            const Index t = std::exchange(ready[place], ready.back());
            ready.pop_back();
            scheduler_.place(t, placement, schedule);
            hold_up_followers(t, placement);
            for (const Index next : model_.tasks[t].successors) {
                if (--waiting[next] == 0) ready.push_back(next);
            }
        }
    }

    /// A task is due in time for its successors, and weighs as much as they do.
    void pass_dates_to_predecessors() {
        std::vector<Index> waiting;
        std::vector<Index> done;
        for (const TaskModel::Task& task : model_.tasks) {
            if (waiting.emplace_back(length(task.successors)) == 0)
                done.push_back(length(waiting) - 1);
        }
        for (Index k = 0; k < length(done); ++k) {
            const DueDate& own = due_dates_[done[k]];
            for (const Index before : model_.tasks[done[k]].predecessors) {
                DueDate& date = due_dates_[before];
                date.time =
                    std::min(date.time, own.time - model_.tasks[before].modes[0].duration());
                date.weight = std::max(date.weight, own.weight);
                if (--waiting[before] == 0) done.push_back(before);
            }
        }
    }

    void find_lightness() {
        double usual_duration = 0;
        for (const TaskModel::Task& task : model_.tasks)
            usual_duration += static_cast<double>(task.modes[0].duration()) / length(model_.tasks);
        // One that never costs anything counts as very light.
        const double lightest = 1e-3 * std::ranges::max(due_dates_, {}, &DueDate::weight).weight;
        for (const DueDate& date : due_dates_)
            lightness_.push_back(
                lightest > 0 ? -usual_duration * std::log(std::max(date.weight, lightest)) : 0);
    }

    /// Its place among the ready ones, and where it goes.
    [[nodiscard]] std::pair<Index, Placement> most_urgent(const std::vector<Index>& ready,
                                                          const Rule& rule) const {
        std::pair<Index, Placement> best;
        double least = HUGE_VAL;
        for (Index place = 0; place < length(ready); ++place) {
            const Index t = ready[place];
            const Placement own =
                scheduler_.best_placement(t, [&](Index mode) { return linked_times_[t][mode]; });
            const Value duration = model_.tasks[t].modes[own.mode].duration();
            const Value slack = std::max<Value>(0, due_dates_[t].time - own.time);
            const double rank =
                static_cast<double>(own.time) + rule[OfDuration] * static_cast<double>(duration) +
                rule[OfSlack] * static_cast<double>(slack) + rule[OfLightness] * lightness_[t];
            if (rank < least) best = {place, own};
            least = std::min(least, rank);
        }
        return best;
    }

    void hold_up_followers(Index t, Placement placement) {
        watchdog_.spend(std::int64_t{4} * length(followers_[t]));
        for (const auto [follower, first_gap] : followers_[t]) {
            std::vector<Value>& times = linked_times_[follower];
            for (Index mode = 0; mode < length(times); ++mode)
                times[mode] = std::max(
                    times[mode], placement.time + model_.gap({t, first_gap}, mode, placement.mode));
        }
    }

    const TaskModel& model_;
    ListScheduler& scheduler_;
    Watchdog& watchdog_;
    Rule best_rule_{0.5, 0.05, 0.5};
    std::optional<Price> best_price_;
    Index rules_in_vain_ = 0;
    std::vector<DueDate> due_dates_;  // this and the rest by task
    std::vector<double> lightness_;
    std::vector<std::vector<TaskModel::Link>> followers_;  // its links, seen from the other end
    std::vector<std::vector<Value>> linked_times_;  // by mode: the first that the links allow
};

}  // namespace bimodal::detail
