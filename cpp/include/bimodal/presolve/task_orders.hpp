// States a machine through a Boolean for the order of each pair of its tasks.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/machine.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// The option of one that other constraints imply. The search is not told of its tasks again.
inline constexpr std::uint8_t kImpliedMachine = 1;

/// The Booleans that a ends before b starts and the other way round. Each implies that both are
/// active.
inline std::pair<View, View> add_order(FlatModel& flat, const MachineTask& a,
                                       const MachineTask& b) {
    const auto surely_before = [&](const MachineTask& first, const MachineTask& second) {
        return Wide{flat.bounds(first.start).high} + flat.bounds(first.duration).high <=
               flat.bounds(second.start).low;
    };
    if (surely_before(a, b) || surely_before(b, a)) return {constant(0), constant(0)};
    const View a_first = flat.add_variable({0, 1});
    if (a.active == constant(1) && b.active == constant(1)) return {a_first, a_first.complement()};
    const View b_first = flat.add_variable({0, 1});
    flat.add_clause({a.active.complement(), b.active.complement(), a_first, b_first});
    flat.add_clause({a_first.complement(), b_first.complement()});
    for (const View& active : {a.active, b.active}) {
        for (const View& order : {a_first, b_first}) flat.add_clause({order.complement(), active});
    }
    return {a_first, b_first};
}

/// Makes `constraint` say that the tasks do not overlap: by the order of each pair, or if the model
/// has no room left for that, as a cumulative.
inline void order_tasks(FlatModel& flat, std::vector<MachineTask> tasks, Primitive& constraint,
                        Watchdog& watchdog) {
    constexpr std::int64_t kCostOfAnOptionalPair = 6;
    std::erase_if(tasks, [](const MachineTask& task) { return task.active == constant(0); });
    const Index count = length(tasks);
    const auto sure = std::ranges::count(tasks, constant(1), &MachineTask::active);
    const bool ordered = flat.afford_pairs(
        sure * sure / 2 + kCostOfAnOptionalPair * (std::int64_t{count} * count - sure * sure) / 2);
    Views args;
    for (const auto part : {&MachineTask::start, &MachineTask::duration, &MachineTask::active}) {
        for (const MachineTask& task : tasks) args.push_back(task.*part);
    }
    args.resize(3 * count + (ordered ? count * count : 1), constant(ordered ? 0 : 1));
    for (Index i = 0; i < count && ordered; ++i) {
        watchdog.spend(std::int64_t{32} * i);
        for (Index j = 0; j < i; ++j)
            std::tie(args[(3 + j) * count + i], args[(3 + i) * count + j]) =
                add_order(flat, tasks[j], tasks[i]);
    }
    constraint = {ordered ? Op::NoOverlap : Op::Cumulative, std::move(args), constant(1),
                  ordered ? share({count}) : nullptr};
}

}  // namespace bimodal::detail
