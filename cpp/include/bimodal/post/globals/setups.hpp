// A machine with set-up times: tasks do not overlap, and each leaves a gap before the next.
// Packed as `no_overlap` is, with the gaps in the constants, row by row. A task of no length counts
// as absent, so the others have one order, and their starts determine every variable added here.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/post/globals/all_different.hpp"
#include "bimodal/post/globals/no_overlap.hpp"

namespace bimodal::detail {

inline Global no_overlap_with_setups_of(std::span<const View> starts,
                                        std::span<const View> durations,
                                        std::span<const View> present, std::vector<Value> setups) {
    Global global = no_overlap_of(starts, durations, present);
    const std::size_t count = starts.size();
    check_limit(count, kMaxTasksWithSetups, "tasks in one no_overlap with set-ups");
    if (setups.size() != count * count)
        throw std::invalid_argument("setup must have a row and a column for each task");
    for (std::size_t k = 0; k < setups.size(); ++k) {
        if (setups[k] < 0)
            throw std::invalid_argument(
                "setup must not be negative, but entry [" + std::to_string(k / count) + ", " +
                std::to_string(k % count) + "] is " + std::to_string(setups[k]));
    }
    return {Op::NoOverlapWithSetups, std::move(global.args), std::move(setups)};
}

inline bool setups_fit(std::span<const Value> values, std::span<const Value> setups) {
    const Index count = length(values) / 3;
    std::vector<Index> order;
    for (Index t = 0; t < count; ++t) {
        if (values[count + t] < 0) return false;
        if (values[count + t] > 0 && values[2 * count + t] == 1) order.push_back(t);
    }
    std::ranges::sort(order, {}, [&](Index t) { return values[t]; });
    return std::ranges::adjacent_find(order, [&](Index i, Index j) {
               return Wide{values[i]} + values[count + i] + setups[i * count + j] > values[j];
           }) == order.end();
}

/// States the set-ups of one machine through primitives.
class SetupWriter {
  public:
    SetupWriter(FlatModel& flat, const Primitive& constraint, Watchdog& watchdog)
        : flat_(flat), watchdog_(watchdog) {
        const Views& args = constraint.args;
        const Index count = length(args) / 3;
        std::vector<Index> places;
        for (Index t = 0; t < count; ++t) {
            const View active = takes_room(flat, args[2 * count + t], {args[count + t]});
            if (active == constant(0)) continue;
            places.push_back(t);
            tasks_.push_back({args[t], args[count + t], active});
        }
        for (const Index i : places) {
            std::vector<Value>& row = gaps_.emplace_back();
            for (const Index j : places)
                row.push_back(i == j ? 0 : constraint.values()[i * count + j]);
        }
    }

    void run() {
        if (flat_.failed() || tasks_.size() < 2) return;
        for (Index t = 0; t < length(tasks_); ++t)
            checked(Wide{latest_end(t)} + std::ranges::max(gaps_[t]), "the end of a set-up");
        add_total_duration(flat_, tasks_);
        Primitive machine;
        order_tasks(flat_, tasks_, machine, watchdog_);
        flat_.primitives.push_back(machine);
        if (!has_shortcut()) return add_pairs();
        const Views successors = add_successors();
        if (machine.op == Op::NoOverlap)
            tie_to_orders(successors, std::span(machine.args).subspan(3 * tasks_.size()));
    }

  private:
    Value latest_end(Index t) {
        return flat_.bounds(tasks_[t].start).high + flat_.bounds(tasks_[t].duration).high;
    }

    /// Whether a task between two others can bring them closer than their own set-up. If none can,
    /// the gaps between neighbours imply those between all pairs.
    bool has_shortcut() {
        const Index count = length(tasks_);
        for (Index i = 0; i < count; ++i) {
            const Value longest = std::ranges::max(gaps_[i]);
            for (Index j = 0; j < count; ++j) {
                const Wide to_its_end =
                    Wide{gaps_[i][j]} + std::max<Value>(1, flat_.bounds(tasks_[j].duration).low);
                if (j == i || to_its_end >= longest) continue;
                watchdog_.spend(count);
                for (Index k = 0; k < count; ++k) {
                    if (to_its_end + gaps_[j][k] < gaps_[i][k]) return true;
                }
            }
        }
        return false;
    }

    /// The Boolean that the task and the gap are over by that time.
    View is_over_by(const MachineTask& task, const View& gap, const View& time) {
        return flat_.is_at_most_zero({task.start, task.duration, gap, time.negated()});
    }

    /// Of each two tasks, one comes before the other with its gap.
    void add_pairs() {
        for (Index i = 0; i < length(tasks_); ++i) {
            watchdog_.spend(std::int64_t{128} * i);
            for (Index j = 0; j < i; ++j) {
                if (gaps_[i][j] == 0 && gaps_[j][i] == 0) continue;
                const MachineTask& a = tasks_[j];
                const MachineTask& b = tasks_[i];
                flat_.add_clause({a.active.complement(), b.active.complement(),
                                  is_over_by(a, constant(gaps_[j][i]), b.start),
                                  is_over_by(b, constant(gaps_[i][j]), a.start)});
            }
        }
    }

    /// A cycle through the active tasks in their order, and one last node for the idle machine.
    /// Time grows along the tasks, so no cycle can leave that node out.
    Views add_successors() {
        const Index count = length(tasks_);
        Views successors;
        Views look_up(1);
        Value horizon = -kMaxValue;
        for (Index t = 0; t < count; ++t) {
            successors.push_back(flat_.add_variable({0, count}));
            look_up.push_back(tasks_[t].start);
            horizon = std::max(horizon, latest_end(t));
        }
        successors.push_back(flat_.add_variable({0, count}));
        look_up.push_back(constant(horizon));
        Range times{horizon, horizon};
        for (const MachineTask& task : tasks_) times = hull_of(times, flat_.bounds(task.start));
        for (Index t = 0; t < count; ++t) {
            watchdog_.spend(std::int64_t{32} * count);
            const MachineTask& task = tasks_[t];
            const View next = look_up[0] = successors[t];
            flat_.add_linear(std::array{flat_.equals(next, t), task.active, constant(-1)}, true);
            const View next_start = flat_.add_variable(times);
            flat_.primitives.push_back({Op::Element, look_up, next_start});
            std::vector<Value> gaps = gaps_[t];
            gaps.push_back(0);
            const View gap = flat_.add_look_up(next, std::move(gaps));
            flat_.add_clause({task.active.complement(), is_over_by(task, gap, next_start)});
        }
        add_permutation(flat_, successors, count + 1);
        flat_.primitives.push_back({Op::Subcircuit, successors});
        return successors;
    }

    /// A task comes before its successor. So once the search has chosen the orders, the successors
    /// follow, and it need not try the starts one by one.
    void tie_to_orders(const Views& successors, std::span<const View> orders) {
        const Index count = length(tasks_);
        for (Index i = 0; i < count; ++i) {
            watchdog_.spend(std::int64_t{64} * count);
            for (Index j = 0; j < count; ++j) {
                // A pair has no Booleans if the bounds give its order.
                const View& order = orders[i * count + j];
                if (!is_constant(order))
                    flat_.add_clause({flat_.equals(successors[i], j).complement(), order});
            }
        }
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::vector<MachineTask> tasks_;        // those that may be active
    std::vector<std::vector<Value>> gaps_;  // between them
};

inline GlobalKind no_overlap_with_setups_kind() {
    const GlobalKind plain = no_overlap_kind();
    return {
        .op = Op::NoOverlapWithSetups,
        .parameters = {{"starts"},
                       {"durations"},
                       {"present", Parameter::Presence},
                       {"setup", Parameter::Square}},
        .pack =
            [](Arguments& a) {
                return no_overlap_with_setups_of(a[0].terms, a[1].terms, a[2].terms,
                                                 std::move(a[3].values));
            },
        .unpack =
            [](const Global& g) {
                Arguments arguments = split_evenly(g.args, 3);
                arguments.push_back({{}, g.constants});
                return arguments;
            },
        .holds = setups_fit,
        .stand_ins = plain.stand_ins,
        .check = plain.check,
        .prepare = [](FlatModel& flat, Primitive& c,
                      Watchdog& watchdog) { SetupWriter(flat, c, watchdog).run(); },
    };
}

}  // namespace bimodal::detail
