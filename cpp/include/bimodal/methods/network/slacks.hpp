// Finds the variables that the cost pushes against some rows and that nothing else speaks of, such
// as a makespan or a tardiness. In a good solution each is the greatest of its limits.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/costs/definitions.hpp"
#include "bimodal/presolve/uses.hpp"

namespace bimodal::detail {

struct Slack {
    View term;  // the lower, the cheaper
    std::vector<const FlatLinear*> rows;
};

/// No row is in two of them.
inline std::vector<Slack> find_slacks(const FlatModel& flat, std::span<const VarId> excluded,
                                      Watchdog& watchdog) {
    const std::optional<LinearForm> cost =
        flat.cost ? Definitions(flat, watchdog).take_cost_apart() : std::nullopt;
    if (!cost) return {};
    std::map<VarId, Slack> slacks;
    for (const auto [x, coefficient] : cost->summands)
        slacks[x] = {{x, coefficient > 0 ? 1 : -1}, {}};
    for (const VarId x : excluded) slacks.erase(x);
    for (const FlatLinear& row : flat.linears) {
        if (row.equality || !is_constant(row.boolean)) continue;
        watchdog.spend(std::int64_t{8} * length(row.summands));
        const auto is_lifted = [&](Summand s) {
            const auto own = slacks.find(s.var);
            return own != slacks.end() &&
                   s.coefficient == (row.boolean.offset == 1 ? -1 : 1) * own->second.term.scale;
        };
        if (std::ranges::count_if(row.summands, is_lifted) == 1)
            slacks[std::ranges::find_if(row.summands, is_lifted)->var].rows.push_back(&row);
    }
    const Uses uses(flat, Keeps::Optimum, watchdog);
    std::vector<Slack> found;
    for (auto& [x, slack] : slacks) {
        if (!slack.rows.empty() && uses[x] == 1 + length(slack.rows))
            found.push_back(std::move(slack));
    }
    return found;
}

}  // namespace bimodal::detail
