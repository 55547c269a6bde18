// Finds tasks of which each two come one before the other, and makes them a machine. The Booleans
// that say so become its orders. Where a gap is longer than the task's shortest, as with set-up
// times, its row stays too. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

class MachineFinder {
  public:
    explicit MachineFinder(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        find_disjunctions();
        bool changed = false;
        for (auto& [task, others] : rivals_) {
            for (auto& [other, order] : others) {
                if (order.is_used || effort_left_ < 0) continue;
                const std::vector<VarId> tasks = grow(task, other);
                if (tasks.size() < kFewestTasks) continue;
                add_machine(tasks);
                changed = true;
            }
        }
        return changed;
    }

  private:
    static constexpr std::size_t kFewestTasks = 3;
    static constexpr std::int64_t kEffortForAPair = 32;
    static constexpr std::ptrdiff_t kMostWaysOfAPair = 8;

    /// That a task comes before another. This holds or the other way round does.
    struct Order {
        const Implication* implication;
        bool is_used = false;
    };

    static std::pair<VarId, VarId> pair_of(const Implication* own) {
        return {own->before, own->after};
    }

    void find_disjunctions() {
        std::vector<const Implication*> forward;
        for (const Implication& own : form_.implications()) {
            if (own.gap > 0 && own.before != 0 && own.after != 0 && !own.is_equation)
                forward.push_back(&own);
        }
        form_.watchdog.spend(std::int64_t{64} * length(forward));
        std::ranges::stable_sort(forward, {}, pair_of);
        for (const Implication* one : forward) {
            if (one->before > one->after || find(one->before, one->after) != nullptr) continue;
            const std::pair wanted(one->after, one->before);
            const std::span ways_back(std::ranges::lower_bound(forward, wanted, {}, pair_of),
                                      std::ranges::upper_bound(forward, wanted, {}, pair_of));
            for (const Implication* back :
                 ways_back.first(std::min(std::ssize(ways_back), kMostWaysOfAPair))) {
                if (one->condition != opposite(back->condition) &&
                    form_.counts().clause(one->condition, back->condition) == nullptr)
                    continue;
                rivals_[one->before][one->after] = {one};
                rivals_[one->after][one->before] = {back};
                effort_left_ += kEffortForAPair;
                break;
            }
        }
    }

    Order* find(VarId first, VarId second) {
        form_.watchdog.spend(16);
        const auto others = rivals_.find(first);
        if (others == rivals_.end()) return nullptr;
        const auto order = others->second.find(second);
        return order == others->second.end() ? nullptr : &order->second;
    }

    std::vector<VarId> grow(VarId first, VarId second) {
        std::vector<VarId> tasks{first, second};
        for (const auto& rival : rivals_.at(first)) {
            const auto is_rival = [&](VarId task) {
                --effort_left_;
                const Order* order = find(rival.first, task);
                return order != nullptr && !order->is_used;
            };
            if (std::ranges::all_of(tasks, is_rival)) tasks.push_back(rival.first);
        }
        std::ranges::sort(tasks);
        return tasks;
    }

    void add_machine(const std::vector<VarId>& tasks) {
        const Index count = length(tasks);
        Primitive machine{Op::NoOverlap, Views(std::size_t{1} * count * (3 + count), constant(0)),
                          constant(1), share({count})};
        for (Index i = 0; i < count; ++i) {
            Value duration = kMaxValue;
            for (const VarId other : tasks) {
                if (other != tasks[i])
                    duration = std::min(duration, find(tasks[i], other)->implication->gap);
            }
            machine.args[i] = {tasks[i]};
            machine.args[count + i] = constant(duration);
            machine.args[2 * count + i] = constant(1);
            for (Index j = 0; j < count; ++j) {
                if (j == i) continue;
                Order& order = *find(tasks[i], tasks[j]);
                order.is_used = true;
                const Implication& own = *order.implication;
                machine.args[(3 + i) * count + j] = boolean_of(flat_, own.condition);
                if (i < j) tie(own, *find(tasks[j], tasks[i])->implication);
                absorb(own, duration);
            }
        }
        flat_.primitives.push_back(std::move(machine));
    }

    /// Both cannot hold, so each is the other's opposite.
    void tie(const Implication& one, const Implication& back) {
        equate(flat_, one.condition, opposite(back.condition));
        if (const BooleanCount* clause = form_.counts().clause(one.condition, back.condition))
            form_.strike(*clause);
    }

    void absorb(const Implication& own, Value duration) {
        FlatLinear row = flat_.linears[own.linear];
        if (!is_constant(row.boolean)) {
            // Without the condition the order is the other, so the comparison holds just with it.
            const bool is_plain =
                std::ranges::find(row.summands, own.before, &Summand::var)->coefficient > 0;
            equate(flat_, own.condition,
                   is_plain ? lit_of(row.boolean) : opposite(lit_of(row.boolean)));
            if (own.clause != nullptr) form_.strike(*own.clause);
            if (own.gap == duration) form_.strike(own.linear);
        } else if (own.gap == duration && row.summands.size() == 3) {
            form_.strike(own.linear);
            if (own.is_whole_row) return;
            // An M that is too small for the domains still says something without the condition.
            const auto boolean =
                std::ranges::find(row.summands, variable_of(own.condition), &Summand::var);
            const Range hull = flat_.hull(boolean->var);
            row.constant +=
                Wide{boolean->coefficient} * (own.condition % 2 == 0 ? hull.low : hull.high);
            row.summands.erase(boolean);
            flat_.linears.push_back(std::move(row));
        }
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::map<VarId, std::map<VarId, Order>> rivals_;  // by the task that comes first
    std::int64_t effort_left_ = 0;
};

inline bool recover_machines(NormalForm& form) { return MachineFinder(form).run(); }

}  // namespace bimodal::detail
