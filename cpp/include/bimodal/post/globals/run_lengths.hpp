// Each run of true entries has a length within a range.
// The constants are the least, the most, and whether a run at either end may be shorter.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

struct RunRule {
    explicit RunRule(std::span<const Value> packed)
        : low(packed[0]), high(packed[1]), open_ends(packed[2] != 0) {}

    Value low;
    Value high;
    bool open_ends;
};

inline Global run_lengths_of(Views booleans, Value low, Value high, bool open_ends) {
    if (low < 0 || low > high)
        throw std::invalid_argument("run lengths need 0 <= low <= high, not " +
                                    std::to_string(low) + " and " + std::to_string(high));
    return {Op::RunLengths, std::move(booleans), {low, high, open_ends ? 1 : 0}};
}

inline bool runs_fit(std::span<const Value> booleans, std::span<const Value> packed) {
    const RunRule rule(packed);
    for (Index first = 0, end = 0; first < length(booleans); first = ++end) {
        while (end < length(booleans) && booleans[end] == 1) ++end;
        const bool may_be_short =
            end == first || (rule.open_ends && (first == 0 || end == length(booleans)));
        if (end - first > rule.high || (end - first < rule.low && !may_be_short)) return false;
    }
    return true;
}

/// For short runs: no window is all true, and a run that begins goes on.
inline void add_run_clauses(FlatModel& flat, const Views& booleans, RunRule rule) {
    const Index count = length(booleans);
    for (Index first = 0; first < count; ++first) {
        if (rule.high < count - first) {
            Views gaps;
            for (Index k = 0; k <= rule.high; ++k) gaps.push_back(booleans[first + k].complement());
            flat.add_clause(std::move(gaps));
        }
        const View edge = constant(rule.open_ends ? 1 : 0);
        for (Index k = first + 1; k < first + rule.low; ++k)
            flat.add_clause({first == 0 ? edge : booleans[first - 1], booleans[first].complement(),
                             k < count ? booleans[k] : edge});
    }
}

/// For long runs: a variable for the length so far, which takes no more room for a longer one.
inline void add_run_counters(FlatModel& flat, const Views& booleans, RunRule rule) {
    const Index count = length(booleans);
    View so_far = constant(0);
    for (Index k = 0; k < count; ++k) {
        const View longer{so_far.var, 1, 1};
        so_far = flat.add_variable({0, std::min<Value>(rule.high, k + 1)});
        flat.primitives.push_back({Op::Element, {booleans[k], constant(0), longer}, so_far});
        const Value least = rule.open_ends ? std::min<Value>(rule.low, k + 1) : rule.low;
        flat.add_clause({booleans[k].complement(),
                         k + 1 < count ? booleans[k + 1] : constant(rule.open_ends ? 1 : 0),
                         flat.is_at_most_zero({constant(least), so_far.negated()})});
    }
}

inline void prepare_run_lengths(FlatModel& flat, Primitive& runs, Watchdog& watchdog) {
    constexpr Value kLongestByClauses = 16;
    const RunRule rule(runs.values());
    watchdog.spend(std::int64_t{256} * length(runs.args));
    const bool is_short =
        std::max(rule.low, rule.high < length(runs.args) ? rule.high : 0) <= kLongestByClauses;
    (is_short ? add_run_clauses : add_run_counters)(flat, runs.args, rule);
}

inline GlobalKind run_lengths_kind() {
    return {
        .op = Op::RunLengths,
        .parameters = {{"truths", Parameter::Booleans},
                       {"low", Parameter::Number},
                       {"high", Parameter::Number},
                       {"open_ends", Parameter::Number}},
        .pack =
            [](Arguments& a) {
                return run_lengths_of(std::move(a[0].terms), a[1].values[0], a[2].values[0],
                                      a[3].values[0] != 0);
            },
        .unpack =
            [](const Global& g) {
                return Arguments{{g.args},
                                 {{}, {g.constants[0]}},
                                 {{}, {g.constants[1]}},
                                 {{}, {g.constants[2]}}};
            },
        .holds = runs_fit,
        .stand_ins =
            [](const Primitive& c) { return std::optional(Views(c.args.size(), constant(0))); },
        .check =
            [](const ModelData& model, std::span<const View> args) {
                for (const View& boolean : args) model.check_boolean(boolean);
            },
        .prepare = prepare_run_lengths,
    };
}

}  // namespace bimodal::detail
