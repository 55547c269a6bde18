// Finds the variables that the cost pushes against some rows and that nothing else speaks of, such
// as a makespan or a tardiness, and the starts that lead up to those. In a good solution each is
// the greatest of its limits.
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

/// Follows the cost's push from a slack's rows to their other variables. One that is pushed one way
/// only, and otherwise just has limits on that side, is a slack too.
class SlackChains {
  public:
    SlackChains(const FlatModel& flat, const Uses& uses, Watchdog& watchdog)
        : flat_(flat), uses_(uses), watchdog_(watchdog) {
        for (const FlatLinear& row : flat.linears) {
            if (row.equality || !is_constant(row.boolean)) continue;
            watchdog.spend(std::int64_t{8} * length(row.summands));
            for (const Value sign : {1, -1}) note_limit(row, sign);
        }
    }

    void exclude(VarId x) { links_[x].is_out = true; }

    void extend(std::vector<Slack>& slacks, const LinearForm& cost) {
        for (const Slack& slack : slacks) exclude(slack.term.var);
        for (const auto [x, coefficient] : cost.summands) push(x, coefficient > 0 ? 1 : -1, slacks);
        for (Index k = 0; k < length(slacks); ++k) {
            const std::vector<const FlatLinear*> rows = slacks[k].rows;  // the list grows meanwhile
            for (const FlatLinear* row : rows) {
                watchdog_.spend(std::int64_t{8} * length(row->summands));
                for (const Summand own : row->summands)
                    push(own.var, weight(*row, own) > 0 ? 1 : -1, slacks);
            }
        }
    }

  private:
    struct Link {
        std::vector<const FlatLinear*> floors;
        std::vector<const FlatLinear*> ceilings;
        Value sign = 0;  // 1 if it is pushed down
        Index pushes = 0;
        bool is_out = false;
    };

    /// With these, the row says that a sum is at most a constant.
    static Value weight(const FlatLinear& row, Summand own) {
        return row.boolean.offset == 1 ? own.coefficient : -own.coefficient;
    }

    /// A Boolean is a choice, which is for the search to make.
    [[nodiscard]] bool is_amount(VarId x) const { return flat_.hull(x).size() > 2; }

    void note_limit(const FlatLinear& row, Value sign) {
        const auto is_lifted = [&](Summand own) { return sign * weight(row, own) < 0; };
        if (std::ranges::count_if(row.summands, is_lifted) != 1) return;
        const auto [x, coefficient] = *std::ranges::find_if(row.summands, is_lifted);
        if (magnitude(coefficient) == 1 && is_amount(x))
            (sign > 0 ? links_[x].floors : links_[x].ceilings).push_back(&row);
    }

    void push(VarId x, Value sign, std::vector<Slack>& slacks) {
        if (!is_amount(x)) return;
        Link& link = links_[x];
        link.is_out = link.is_out || std::exchange(link.sign, sign) == -sign;
        const auto& limits = sign > 0 ? link.floors : link.ceilings;
        if (link.is_out || uses_[x] != ++link.pushes + length(limits)) return;
        link.is_out = true;
        slacks.push_back({{x, sign}, limits});
    }

    const FlatModel& flat_;
    const Uses& uses_;
    Watchdog& watchdog_;
    std::map<VarId, Link> links_;
};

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
    SlackChains chains(flat, uses, watchdog);
    for (const VarId x : excluded) chains.exclude(x);
    chains.extend(found, *cost);
    return found;
}

}  // namespace bimodal::detail
