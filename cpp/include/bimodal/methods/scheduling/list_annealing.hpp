// Simulated annealing on the order and the modes of tasks. A move gives a task, or a whole job, the
// place of another; the times follow. For a makespan each schedule is also justified: pushed to the
// right and then to the left again, which closes gaps.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/scheduling/dispatcher.hpp"
#include "bimodal/methods/scheduling/schedule_cost.hpp"
#include "bimodal/portfolio/bandit.hpp"
#include "bimodal/support/disjoint_sets.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class ListAnnealing {
  public:
    ListAnnealing(const TaskModel& model, ScheduleCost& cost, Random& random, Watchdog& watchdog)
        : model_(model),
          cost_(cost),
          random_(random),
          watchdog_(watchdog),
          forward_(model, watchdog),
          keys_(model.tasks.size()),
          bandit_(kMoveCount, kShareOfTrials, kStepsRemembered) {
        if (is_reversible(model)) backward_.emplace(mirror_.emplace(reversed(model)), watchdog);
        find_jobs();
    }

    /// The best of a few greedy orders. Returns false if there is none at all.
    bool start() {
        const auto by_mode = [&](auto rule) {
            std::vector<Value> keys;
            keys.reserve(count());
            for (const TaskModel::Task& task : model_.tasks)
                keys.push_back(rule(task.modes.back()));
            return keys;
        };
        if (!backward_ && count() <= kMostDispatched) {
            if (std::vector<DueDate> dates = cost_.due_dates(); !dates.empty())
                dispatcher_.emplace(model_, std::move(dates), forward_, watchdog_);
        }
        const std::array orders{
            by_mode([](const TaskModel::Mode& mode) { return mode.times.front().low; }),
            by_mode([](const TaskModel::Mode& mode) { return mode.times.back().high; }),
            by_mode([](const TaskModel::Mode& mode) { return mode.duration(); }),
            dispatcher_ ? dispatcher_->due_times() : std::vector<Value>()};
        if (!std::ranges::all_of(orders, [&](const auto& keys) { return follow(keys); }))
            return false;
        if (dispatcher_) try_a_rule();
        return true;
    }

    /// Goes on from another's schedule.
    void adopt(const Schedule& schedule) {
        keys_ = schedule.times;
        trial_.modes = schedule.modes;
        forward_.decode(keys_, trial_);
        if (const auto own = justify(); own < best_price_) accept(own);
    }

    void run(std::int64_t work) {
        for (const std::int64_t end = watchdog_.spent() + work; watchdog_.spent() < end;) {
            if (dispatcher_) {
                try_a_rule();
                continue;
            }
            if (step_ == cycle_length_) begin_cycle();
            const std::int64_t before = watchdog_.spent();
            const Index move = bandit_.choose();
            const double gain = take_step(static_cast<Move>(move));
            bandit_.charge(move, static_cast<double>(watchdog_.spent() - before), gain);
        }
    }

    [[nodiscard]] const Schedule& best() const { return best_; }
    [[nodiscard]] const std::vector<std::vector<Index>>& best_orders() const {
        return best_orders_;
    }

    /// Empty until it has one that breaks nothing.
    [[nodiscard]] std::optional<Value> best_cost() const {
        return best_price_.first == 0 ? std::optional(best_price_.second) : std::nullopt;
    }

  private:
    using Price = Dispatcher::Price;
    enum class Move : std::uint8_t { Shift, Swap, Mode, ShiftJob, SwapJobs };
    static constexpr Index kMoveCount = 5;
    static constexpr double kShareOfTrials = 0.3;
    static constexpr double kStepsRemembered = 2000;
    static constexpr Index kLongestJob = 32;
    static constexpr Index kDraws = 8;
    static constexpr Index kMostDispatched = 2500;
    static constexpr std::int64_t kStepsForATask = 20;  // in the first cycle
    static constexpr double kHeat = 0.5;                // of a usual loss
    static constexpr double kCooling = 0.04;            // over a cycle

    [[nodiscard]] Index count() const { return length(keys_); }

    bool follow(const std::vector<Value>& keys) {
        if (keys.empty()) return true;
        trial_.modes.assign(count(), kNone);
        if (!forward_.decode(keys, trial_)) return false;
        if (const auto own = justify(); current_.times.empty() || own < price_) accept(own);
        return true;
    }

    void try_a_rule() {
        const Price price = dispatcher_->try_a_rule(trial_, random_, [&] { return justify(); });
        if (price < price_) accept(price);
        if (dispatcher_->is_tuned()) dispatcher_.reset();
    }

    /// A job is a few tasks that precedences tie together.
    void find_jobs() {
        DisjointSets tied(count());
        for (Index t = 0; t < count(); ++t) {
            for (const Index before : model_.tasks[t].predecessors) tied.unite(t, before);
        }
        jobs_.resize(count());
        for (Index t = 0; t < count(); ++t) {
            job_of_.push_back(tied.size(tied.find(t)) <= kLongestJob ? tied.find(t) : t);
            if (tied.size(tied.find(t)) <= kLongestJob) jobs_[job_of_[t]].push_back(t);
        }
    }

    /// Of `trial_`, which it may first improve.
    Price justify() {
        if (backward_ && trial_.overrun == 0) {
            const auto key_by_end = [&](const TaskModel& own) {
                for (Index t = 0; t < count(); ++t) {
                    const auto& uses = own.tasks[t].modes[0].uses;
                    keys_[t] =
                        -(trial_.times[t] + (uses.empty() ? 0 : uses[0].offset + uses[0].duration));
                }
            };
            key_by_end(model_);
            backward_->decode(keys_, trial_);
            key_by_end(*mirror_);
            forward_.decode(keys_, trial_);
        }
        return cost_.of(trial_);
    }

    void accept(Price price) {
        std::swap(current_, trial_);
        price_ = price;
        if (price >= best_price_) return;
        best_ = current_;
        best_price_ = price;
        best_orders_ = forward_.orders();
    }

    void begin_cycle() {
        step_ = 0;
        cycle_length_ = std::max(cycle_length_ * 3 / 2, kStepsForATask * count());
        current_ = best_;
        price_ = best_price_;
    }

    [[nodiscard]] bool are_rivals(Index a, Index b) const {
        return std::ranges::any_of(
            model_.tasks[a].modes[trial_.modes[a]].uses, [&](const TaskModel::Use& use) {
                return std::ranges::count(model_.tasks[b].modes[trial_.modes[b]].uses, use.resource,
                                          &TaskModel::Use::resource) > 0;
            });
    }

    /// Mostly one that shares a resource with it, and is near it in time.
    Index rival_of(Index t) {
        Index chosen = random_.below(count());
        Value nearest = kMaxValue;
        const Index most_draws = random_.chance(0.3) ? kDraws : std::max(kDraws, count() / 32);
        for (Index draws = 1 + random_.below(most_draws), tries = 0;
             draws > 0 && tries < kDraws * most_draws; ++tries) {
            watchdog_.spend(4);
            const Index other = random_.below(count());
            if (other == t || !are_rivals(t, other)) continue;
            --draws;
            const Value apart = magnitude(current_.times[other] - current_.times[t]);
            if (apart < nearest) chosen = other;
            nearest = std::min(nearest, apart);
        }
        return chosen;
    }

    /// What must come before it is brought forward too.
    void set_key(Index t, Value key) {
        keys_[t] = key;
        for (pending_.assign(1, t); !pending_.empty();) {
            const Index own = pending_.back();
            pending_.pop_back();
            for (const Index before : model_.tasks[own].predecessors) {
                if (keys_[before] > key) keys_[pending_.emplace_back(before)] = key;
            }
        }
    }

    /// Each task of the one job goes beside its like in the other, or changes places with it.
    void move_job(Index a, Index b, bool swaps) {
        const std::vector<Index>& first = jobs_[job_of_[a]];
        const std::vector<Index>& second = jobs_[job_of_[b]];
        const Value side = random_.chance(0.5) ? 1 : -1;
        const bool takes_modes = random_.chance(0.7);
        for (Index k = 0; k < std::min(length(first), length(second)); ++k) {
            const Index t = first[k];
            const Index other = second[k];
            if (swaps) std::swap(keys_[t], keys_[other]);
            if (!swaps) keys_[t] = keys_[other] + side;
            if (!takes_modes || model_.tasks[t].modes.size() != model_.tasks[other].modes.size())
                continue;
            if (swaps) std::swap(trial_.modes[t], trial_.modes[other]);
            if (!swaps) trial_.modes[t] = trial_.modes[other];
        }
    }

    /// Returns false if the task has no such move.
    bool make(Move move, Index t) {
        const Index mode_count = length(model_.tasks[t].modes);
        if (move == Move::Mode && mode_count == 1) return false;
        if (move >= Move::ShiftJob && jobs_[job_of_[t]].empty()) return false;
        if (move == Move::Mode)
            trial_.modes[t] = (trial_.modes[t] + 1 + random_.below(mode_count - 1)) % mode_count;
        const Index other =
            move >= Move::ShiftJob && random_.chance(0.3) ? random_.below(count()) : rival_of(t);
        const Value key = keys_[t];
        if (move >= Move::ShiftJob) {
            move_job(t, other, move == Move::SwapJobs);
        } else if (move != Move::Mode || random_.chance(0.5)) {
            set_key(t, keys_[other] + (keys_[other] > key ? 1 : -1));
            if (move == Move::Swap) set_key(other, key);
        }
        return true;
    }

    /// Returns 1 if it has taken a schedule of another price.
    double take_step(Move move) {
        for (Index t = 0; t < count(); ++t) keys_[t] = 2 * current_.times[t];
        trial_.modes = current_.modes;
        watchdog_.spend(count());
        if (!make(move, random_.below(count()))) return 0;
        forward_.decode(keys_, trial_);
        const double cooled =
            std::pow(kCooling, static_cast<double>(step_++) / static_cast<double>(cycle_length_));
        if (trial_.times == current_.times && trial_.modes == current_.modes) return 0;
        const Price price = justify();
        const auto loss = static_cast<double>(price.second - price_.second);
        // This tends to the lower quartile of the losses.
        if (price.first == price_.first && loss > 0)
            usual_loss_ =
                usual_loss_ == 0 ? loss : usual_loss_ * (loss > usual_loss_ ? 1.002 : 0.994);
        if (price.first > price_.first ||
            (price.first == price_.first && loss > 0 &&
             !random_.chance(std::exp(-loss / (kHeat * usual_loss_ * cooled)))))
            return 0;
        const bool differs = price != price_;
        accept(price);
        return differs ? 1 : 0;
    }

    const TaskModel& model_;
    ScheduleCost& cost_;
    Random& random_;
    Watchdog& watchdog_;
    ListScheduler forward_;
    std::optional<TaskModel> mirror_;
    std::optional<ListScheduler> backward_;
    std::optional<Dispatcher> dispatcher_;  // until its rule is tuned
    std::vector<Value> keys_;               // this and the next by task
    std::vector<Index> job_of_;
    std::vector<std::vector<Index>> jobs_;
    std::vector<Index> pending_;
    Bandit bandit_;
    Schedule current_;
    Schedule trial_;
    Schedule best_;
    std::vector<std::vector<Index>> best_orders_;
    Price price_;
    Price best_price_{kMaxValue, kMaxValue};
    double usual_loss_ = 0;
    std::int64_t step_ = 0;
    std::int64_t cycle_length_ = 0;
};

}  // namespace bimodal::detail
