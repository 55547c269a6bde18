// Reasons on the work that must fit a window of time on one machine.
//
// A task that cannot join those of a window and still end within it comes after them all; and a
// task starts no sooner than all that come before it can be done. Both hold with time reversed too.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/machine.hpp"
#include "bimodal/engine/backoff.hpp"
#include "bimodal/engine/cause_log.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// It is implied by the precedences, so it may sit out runs that are unlikely to pay.
class EdgeFinding final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = false;

    explicit EdgeFinding(std::shared_ptr<const Machine> machine) : machine_(std::move(machine)) {}

    void subscribe(Subscription& subscription) override {
        for (const MachineTask& task : machine_->tasks) {
            subscription.watch(task.start, Event::Bounds);
            subscription.watch(std::array{task.duration, task.active}, Event::Min);
        }
    }

    bool propagate(Store& store) override {
        if (backoff_.sits_out(store)) return true;
        pruned_ = false;
        const bool consistent = filter(store, false) && filter(store, true);
        backoff_.note(pruned_ || !consistent);
        return consistent;
    }

    /// By the tasks that must lie within the window, and are too long for it.
    bool explain(Explanation& why) override {
        const Cause cause = causes_.at(why);
        const bool reversed = cause.reversed;
        const auto past = [&](Index t) { return window_of(why, t, reversed); };
        Range window = cause.window;
        std::vector<Index> inside;
        Wide slack = -1;
        for (Index t = 0; t < machine_->count(); ++t) {
            const bool counts = cause.rule == Rule::Energy
                                    ? why.min(before(t, cause.task, reversed)) == 1
                                    : t == cause.task || (why.min(machine_->tasks[t].active) == 1 &&
                                                          past(t).deadline <= window.high);
            if (!counts || past(t).release < window.low) continue;
            inside.push_back(t);
            slack += past(t).duration;
        }
        why.now().watchdog().spend(std::int64_t{16} * machine_->count());
        if (cause.rule == Rule::Energy)
            window.high = past(cause.task).deadline - past(cause.task).duration;
        slack -= Wide{window.high} - window.low;
        if (slack < 0) return false;
        window.low = saturate(window.low - slack);

        for (const Index t : inside) {
            need_release(why, t, reversed, window.low);
            why.need_min(machine_->tasks[t].duration);
            if (cause.rule == Rule::Energy) {
                why.need_min(before(t, cause.task, reversed), 1);
            } else if (t == cause.task && cause.rule == Rule::Edge) {
                why.need_min(before(t, cause.other, reversed), 1);
            } else {
                why.need_min(machine_->tasks[t].active, 1);
                need_release(why, t, !reversed, -window.high);
            }
        }
        if (cause.rule != Rule::Energy) return true;
        if (reversed) why.need_min(machine_->tasks[cause.task].duration);
        need_release(why, cause.task, !reversed,
                     saturate(-Wide{window.high} - past(cause.task).duration));
        return true;
    }

  private:
    enum class Rule : std::uint8_t { Overload, Edge, Energy };

    struct Cause {
        Rule rule;
        bool reversed;
        Index task;
        Index other;
        Range window;
    };

    /// A task at its least duration.
    struct Window {
        Value release;
        Value deadline;
        Value duration;
        Index task;
        bool is_sure = false;
    };

    template <class Bounds>
    [[nodiscard]] Window window_of(const Bounds& bounds, Index t, bool reversed) const {
        const MachineTask& task = machine_->tasks[t];
        const Value duration = bounds.min(task.duration);
        const Range times{bounds.min(task.start), bounds.max(task.start) + duration};
        return {reversed ? -times.high : times.low, reversed ? -times.low : times.high, duration,
                t};
    }

    /// That the task begins at `time` or later, as time runs in that direction.
    void need_release(Explanation& why, Index t, bool reversed, Value time) const {
        const MachineTask& task = machine_->tasks[t];
        reversed ? why.need_max(task.start, saturate(-Wide{time} - why.min(task.duration)))
                 : why.need_min(task.start, time);
    }

    [[nodiscard]] const View& before(Index first, Index second, bool reversed) const {
        return reversed ? machine_->before(second, first) : machine_->before(first, second);
    }

    bool filter(Store& store, bool reversed) {
        reversed_ = reversed;
        windows_.clear();
        for (Index t = 0; t < machine_->count(); ++t) {
            const View& active = machine_->tasks[t].active;
            if (store.max(active) == 0) continue;
            windows_.emplace_back(window_of(store, t, reversed)).is_sure = store.min(active) == 1;
        }
        std::ranges::sort(windows_, {}, &Window::release);
        work_from_.resize(windows_.size());
        return std::ranges::all_of(windows_, [&](const Window& own) {
            store.watchdog().spend(std::int64_t{3} * length(windows_));
            return !own.is_sure ||
                   (find_edges(store, own.deadline) && wait_for_earlier(store, own));
        });
    }

    bool find_edges(Store& store, Value deadline) {
        const auto is_inside = [&](const Window& own) {
            return own.is_sure && own.deadline <= deadline;
        };
        Wide work = 0;
        for (Index k = length(windows_) - 1; k >= 0; --k) {
            const Window& own = windows_[k];
            work_from_[k] = work += is_inside(own) ? own.duration : 0;
            if (!is_inside(own) || own.release + work <= deadline) continue;
            causes_.note(store, {Rule::Overload, reversed_, kNone, kNone, {own.release, deadline}});
            return false;
        }
        // Of the windows that begin no later than a task, the one whose work ends last.
        Index fullest = 0;
        for (Index k = 0; k < length(windows_) && work_from_[k] > 0; ++k) {
            if (end_of_work(k) > end_of_work(fullest)) fullest = k;
            if (!is_inside(windows_[k]) && !keep_out(store, windows_[k], fullest, deadline))
                return false;
        }
        return true;
    }

    [[nodiscard]] Wide end_of_work(Index from) const {
        return windows_[from].release + work_from_[from];
    }

    bool keep_out(Store& store, const Window& own, Index from, Value deadline) {
        if (end_of_work(from) + own.duration <= deadline) return true;
        const Range window{windows_[from].release, deadline};
        if (own.deadline <= deadline)
            return forbid(store, machine_->tasks[own.task].active,
                          {Rule::Overload, reversed_, own.task, kNone, window});
        return std::ranges::all_of(std::span(windows_).subspan(from), [&](const Window& other) {
            return !other.is_sure || other.deadline > deadline ||
                   forbid(store, before(own.task, other.task, reversed_),
                          {Rule::Edge, reversed_, own.task, other.task, window});
        });
    }

    bool forbid(Store& store, const View& boolean, const Cause& cause) {
        if (store.max(boolean) == 0) return true;
        pruned_ = true;
        causes_.note(store, cause);
        return store.assign(boolean, 0);
    }

    bool wait_for_earlier(Store& store, const Window& own) {
        Wide work = 0;
        Wide ready = own.release;
        Value from = 0;
        for (Index k = length(windows_) - 1; k >= 0; --k) {
            const Window& other = windows_[k];
            if (store.min(before(other.task, own.task, reversed_)) == 0) continue;
            work += other.duration;
            if (other.release + work <= ready) continue;
            ready = other.release + work;
            from = other.release;
        }
        if (ready == own.release) return true;
        pruned_ = true;
        causes_.note(store, {Rule::Energy, reversed_, own.task, kNone, {from, from}});
        const View& start = machine_->tasks[own.task].start;
        return reversed_ ? store.set_max(start, saturate(-ready - own.duration))
                         : store.set_min(start, saturate(ready));
    }

    std::shared_ptr<const Machine> machine_;
    CauseLog<Cause> causes_;
    Backoff backoff_;
    // Of one run.
    std::vector<Window> windows_;  // by rising release
    std::vector<Wide> work_from_;  // of the tasks from each on that end by the deadline
    bool reversed_ = false;
    bool pruned_ = false;
};

}  // namespace bimodal::detail
