// Running tasks never demand more than a capacity.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "bimodal/compile/globals/kind.hpp"
#include "bimodal/compile/poster.hpp"
#include "bimodal/constraints/scheduling/cumulative.hpp"

namespace bimodal::detail {

inline Global cumulative_of(std::span<const View> starts, std::span<const View> durations,
                            std::span<const View> demands, View capacity) {
    check_same_length(starts.size(), durations.size(), "starts and durations");
    check_same_length(starts.size(), demands.size(), "starts and demands");
    return {Op::Cumulative, joined({starts, durations, demands, {&capacity, 1}})};
}

inline void check_task_ends(const ModelData& model, std::span<const View> args) {
    const Index count = length(args) / 3;
    for (Index t = 0; t < count; ++t) {
        checked(Wide{model.bounds_of(args[t]).high} + model.bounds_of(args[count + t]).high,
                "the end of a task");
    }
}

inline void prepare_cumulative(FlatModel& flat, const Primitive& cumulative,
                               Watchdog& /*watchdog*/) {
    for (const View& amount : std::span(cumulative.args).subspan(cumulative.args.size() / 3))
        flat.restrict(amount, Range{0, kMaxValue});
}

inline void post_cumulative(Poster& poster, Primitive& cumulative) {
    const Views& args = cumulative.args;
    const Index count = length(args) / 3;
    std::vector<Job> tasks(count);
    for (Index t = 0; t < count; ++t) tasks[t] = {args[t], args[count + t], args[2 * count + t]};
    poster.engine().post<Cumulative>(std::move(tasks), args.back());
}

inline GlobalKind cumulative_kind() {
    return {
        .op = Op::Cumulative,
        .name = "cumulative",
        .parameters = {{"starts"}, {"durations"}, {"demands"}, {"capacity", Parameter::Term}},
        .pack =
            [](Arguments& a) {
                return cumulative_of(a[0].terms, a[1].terms, a[2].terms, a[3].terms[0]);
            },
        .unpack = [](const Global& g) { return split_evenly(g.args, 3, 1); },
        .check = check_task_ends,
        .prepare = prepare_cumulative,
        .post = post_cumulative,
        .walks_values = false,
    };
}

}  // namespace bimodal::detail
