// Tasks that are present do not overlap.
// Packed as starts, durations and presence. Preparing adds the Booleans "i ends before j starts",
// as a matrix, and puts the number of tasks in the constants.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <set>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/edge_finding.hpp"
#include "bimodal/constraints/scheduling/precedences.hpp"
#include "bimodal/post/globals/tasks.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/task_orders.hpp"

namespace bimodal::detail {

inline Global no_overlap_of(std::span<const View> starts, std::span<const View> durations,
                            std::span<const View> present) {
    check_same_length(starts.size(), durations.size(), "starts and durations");
    check_same_length(starts.size(), present.size(), "starts and present");
    check_not_negative(durations, "durations");
    return {Op::NoOverlap, joined({starts, durations, present})};
}

inline bool no_tasks_overlap(std::span<const Value> values, std::span<const Value> /*constants*/) {
    const Index count = length(values) / 3;
    std::vector<std::pair<Value, Value>> tasks;
    for (Index t = 0; t < count; ++t) {
        if (values[count + t] < 0) return false;
        if (values[count + t] > 0 && values[2 * count + t] == 1)
            tasks.emplace_back(values[t], values[count + t]);
    }
    std::ranges::sort(tasks);
    return std::ranges::adjacent_find(tasks, [](const auto& a, const auto& b) {
               return overlap(a.first, a.second, b.first, b.second);
           }) == tasks.end();
}

/// The tasks that are present fit between the earliest start and the latest end.
inline void add_total_duration(FlatModel& flat, const std::vector<MachineTask>& tasks) {
    Range span{kMaxValue, -kMaxValue};
    Views terms;
    Wide total = 0;
    for (const MachineTask& task : tasks) {
        const Value duration = flat.bounds(task.duration).low;
        if (duration <= 0 || task.active == constant(0)) continue;
        if (duration > kMaxValue / 4) return;
        span =
            hull_of(span, {flat.bounds(task.start).low, flat.bounds(task.start).high + duration});
        terms.push_back(
            {task.active.var, task.active.scale * duration, task.active.offset * duration});
        total += duration;
    }
    if (std::ranges::all_of(terms, is_constant) || total <= Wide{span.high} - span.low ||
        !in_range(4 * total))
        return;
    terms.push_back(constant(span.low - span.high));
    flat.add_linear(terms, false);
}

inline void prepare_no_overlap(FlatModel& flat, Primitive& constraint, Watchdog& watchdog) {
    const Views& args = constraint.args;
    const Index count = length(args) / 3;
    std::vector<MachineTask> tasks(count);
    for (Index t = 0; t < count; ++t)
        tasks[t] = {args[t], args[count + t],
                    takes_room(flat, args[2 * count + t], {args[count + t]})};
    if (!flat.failed()) add_total_duration(flat, tasks);
    order_tasks(flat, std::move(tasks), constraint, watchdog);
}

/// A duration counts only while its task is active, so one that follows that Boolean is a number.
inline View duration_if_active(const Poster& poster, const View& duration, const View& active) {
    if (duration.var != active.var || poster.store().fixed(active)) return duration;
    return poster.number(duration.at((1 - active.offset) / active.scale));
}

/// Edge finding cannot explain itself if a duration grows through what it infers. So one that
/// shares its variable with a start or a presence counts there as its least value.
inline std::shared_ptr<const Machine> with_steady_durations(
    const Poster& poster, std::shared_ptr<const Machine> machine) {
    const Store& store = poster.store();
    std::set<VarId> moved;
    for (const MachineTask& task : machine->tasks) moved.insert({task.start.var, task.active.var});
    const auto is_unsteady = [&](const MachineTask& task) {
        return !store.fixed(task.duration) && moved.contains(task.duration.var);
    };
    if (std::ranges::none_of(machine->tasks, is_unsteady)) return machine;
    const auto steady = std::make_shared<Machine>(*machine);
    for (MachineTask& task : steady->tasks) {
        if (is_unsteady(task)) task.duration = poster.number(store.min(task.duration));
    }
    return steady;
}

inline void post_no_overlap(Poster& poster, Primitive& constraint) {
    const Views& args = constraint.args;
    const auto count = static_cast<Index>(constraint.values()[0]);
    const auto machine = std::make_shared<Machine>();
    for (Index t = 0; t < count; ++t) {
        const View& active = args[2 * count + t];
        machine->tasks.push_back(
            {args[t], duration_if_active(poster, args[count + t], active), active});
    }
    machine->orders.assign(args.begin() + std::ptrdiff_t{3} * count, args.end());
    if (count < 2) return;
    poster.engine().post<Precedences>(machine);
    if (count > 2) poster.engine().post<EdgeFinding>(with_steady_durations(poster, machine));

    if (constraint.option == kImpliedMachine) return;
    ModelStructure& structure = poster.structure();
    for (Index i = 0; i < count; ++i) {
        const MachineTask& task = machine->tasks[i];
        structure.tasks.push_back({task.start, task.duration, task.active, true});
        for (Index j = 0; j < count; ++j) {
            const View& order = machine->before(i, j);
            if (!poster.store().fixed(order))
                structure.orders.push_back({order, task.start.var, machine->tasks[j].start.var});
        }
    }
}

inline GlobalKind no_overlap_kind() {
    return {
        .op = Op::NoOverlap,
        .parameters = {{"starts"}, {"durations"}, {"present", Parameter::Presence}},
        .pack = [](Arguments& a) { return no_overlap_of(a[0].terms, a[1].terms, a[2].terms); },
        .unpack = [](const Global& g) { return split_evenly(g.args, 3); },
        .holds = no_tasks_overlap,
        .stand_ins = [](const Primitive& c) { return with_zeros_from(c, length(c.args) / 3); },
        .check =
            [](const ModelData& model, std::span<const View> args) {
                const std::size_t count = args.size() / 3;
                check_ends(model, args.first(count), args.subspan(count));
                for (const View& boolean : args.last(count)) model.check_boolean(boolean);
            },
        .prepare = prepare_no_overlap,
        .post = post_no_overlap,
        .walks_values = false,
    };
}

}  // namespace bimodal::detail
