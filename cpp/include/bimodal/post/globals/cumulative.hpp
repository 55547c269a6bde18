// Running tasks never demand more than a capacity.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/cumulative.hpp"
#include "bimodal/constraints/scheduling/energy.hpp"
#include "bimodal/post/globals/no_overlap.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

inline Global cumulative_of(std::span<const View> starts, std::span<const View> durations,
                            std::span<const View> demands, View capacity) {
    check_same_length(starts.size(), durations.size(), "starts and durations");
    check_same_length(starts.size(), demands.size(), "starts and demands");
    return {Op::Cumulative, joined({starts, durations, demands, {&capacity, 1}})};
}

inline bool loads_fit(std::span<const Value> values, std::span<const Value> /*constants*/) {
    const Index count = length(values) / 3;
    if (std::ranges::min(values.subspan(count)) < 0) return false;
    std::map<Wide, Wide> steps;
    for (Index t = 0; t < count; ++t) {
        steps[values[t]] += values[2 * count + t];
        steps[Wide{values[t]} + values[count + t]] -= values[2 * count + t];
    }
    Wide load = 0;
    return std::ranges::all_of(
        steps, [&](const auto& step) { return (load += step.second) <= values.back(); });
}

/// Whether each task fits by itself, if it demands anything, and no two such fit together.
inline bool is_one_at_a_time(FlatModel& flat, std::span<const View> demands, const View& capacity) {
    std::vector<Value> least;
    for (const View& demand : demands) {
        const Range own = flat.bounds(demand);
        if (own.high > flat.bounds(capacity).low) return false;
        if (own.high > 0)
            least.push_back(flat.size(demand) == 2 && own.low == 0 ? own.high
                                                                   : std::max<Value>(own.low, 1));
    }
    if (least.size() < 2) return false;
    std::ranges::partial_sort(least, least.begin() + 2);
    return Wide{least[0]} + least[1] > flat.bounds(capacity).high;
}

inline void prepare_cumulative(FlatModel& flat, Primitive& cumulative, Watchdog& watchdog) {
    const std::span<const View> args = cumulative.args;
    const Index count = length(args) / 3;
    for (const View& amount : args.subspan(count)) flat.restrict(amount, Range{0, kMaxValue});
    if (!is_one_at_a_time(flat, args.last(count + 1).first(count), args.back())) return;
    std::vector<MachineTask> tasks(count);
    for (Index t = 0; t < count; ++t)
        tasks[t] = {args[t], args[count + t],
                    takes_room(flat, constant(1), {args[count + t], args[2 * count + t]})};
    order_tasks(flat, std::move(tasks), cumulative, watchdog);
}

inline void post_cumulative(Poster& poster, Primitive& cumulative) {
    constexpr Index kFewestTasksForEnergy = 6;
    const Views& args = cumulative.args;
    const Index count = length(args) / 3;
    std::vector<Job> tasks(count);
    for (Index t = 0; t < count; ++t) tasks[t] = {args[t], args[count + t], args[2 * count + t]};
    for (const auto& [start, duration, demand] : tasks) {
        if (poster.store().max(demand) > 0)
            poster.structure().tasks.push_back({start, duration, demand, false});
    }
    if (poster.clauses() == nullptr && count >= kFewestTasksForEnergy)
        poster.engine().post<EnergyCheck>(tasks, args.back());
    poster.engine().post<Cumulative>(std::move(tasks), args.back());
}

inline GlobalKind cumulative_kind() {
    return {
        .op = Op::Cumulative,
        .parameters = {{"starts"}, {"durations"}, {"demands"}, {"capacity", Parameter::Term}},
        .pack =
            [](Arguments& a) {
                return cumulative_of(a[0].terms, a[1].terms, a[2].terms, a[3].terms[0]);
            },
        .unpack = [](const Global& g) { return split_evenly(g.args, 3, 1); },
        .holds = loads_fit,
        .stand_ins = [](const Primitive& c) { return with_zeros_from(c, length(c.args) / 3); },
        .check =
            [](const ModelData& model, std::span<const View> args) {
                check_ends(model, args.first(args.size() / 3), args.subspan(args.size() / 3));
            },
        .prepare = prepare_cumulative,
        .post = post_cumulative,
        .walks_values = false,
    };
}

}  // namespace bimodal::detail
