// Finds what changes along a tour when that is written arc by arc, as implications or big-M rows.
//
// It may overlook a constraint, but all that it finds is so.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "bimodal/presolve/booleans/potentials.hpp"
#include "bimodal/presolve/tours/amount.hpp"

namespace bimodal::detail {

inline Amount amount_of(const FlatModel& flat, const Potential& potential) {
    const Index count = length(potential.tails);
    std::vector<VarId> variables;  // by node; 0 where the amount is a number
    Amount amount{{}, std::vector(std::size_t{1} * count * count, Amount::kAnyChange)};
    for (Index v = 0; v < count; ++v) {
        const VarId x = variables.emplace_back(potential.tails[v] != 0 ? potential.tails[v]
                                                                       : potential.heads[v]);
        amount.add_node(image({x, potential.sign}, flat.domain(x)));
    }
    for (const Potential::Arc& arc : potential.arcs) {
        const Implication& own = *arc.implication;
        if (potential.from(arc) != variables[arc.tail]) continue;
        if (potential.to(arc) == 0 && variables[arc.head] != 0)
            amount.limit_departure(arc.tail, arc.head, {-Amount::kFar, -own.gap});
        if (potential.to(arc) != variables[arc.head]) continue;
        Range& change = amount.changes[std::size_t{1} * arc.tail * count + arc.head];
        change = overlap_of(change, {own.gap, own.is_equation ? own.gap : Amount::kFar});
    }
    return amount;
}

/// Where at most one of some literals holds, each implies the opposite of any other. So what is
/// said of "some vehicle goes from the depot to here" is said of each vehicle's own arc.
inline void pass_on_to_parts(const BooleanCounts& counts, const Indicators& indicators,
                             std::vector<Implication>& implications) {
    std::unordered_multimap<Lit, Implication> unplaced;
    for (const Implication& own : implications) {
        if (!indicators.knows(own.condition)) unplaced.emplace(own.condition, own);
    }
    for (BooleanCount count : unplaced.empty() ? std::span<const BooleanCount>() : counts.all) {
        if (count.times.high > 1) count.flip();
        const auto is_whole = [&](Lit lit) { return !indicators.knows(lit); };
        if (count.times.high > 1 || count.size() < 3 ||
            std::ranges::count_if(count.literals, is_whole) != 1)
            continue;
        const Lit whole = opposite(*std::ranges::find_if(count.literals, is_whole));
        for (auto [own, end] = unplaced.equal_range(whole); own != end; ++own) {
            for (const Lit part : count.literals) {
                if (!is_whole(part)) implications.emplace_back(own->second).condition = part;
            }
        }
    }
}

inline std::vector<Amount> find_implied_amounts(const FlatModel& flat,
                                                std::span<const View> successors,
                                                Watchdog& watchdog) {
    constexpr std::size_t kMostAmounts = 4;
    const Uses uses(flat, Keeps::Solutions, watchdog);
    std::optional<BooleanCounts> counts;
    std::vector<Implication> implications = ImplicationReader(flat, watchdog).read([&]() -> auto& {
        return counts.emplace(flat, uses, watchdog);
    });
    const Indicators indicators(flat);
    if (counts) pass_on_to_parts(*counts, indicators, implications);
    std::vector<Amount> amounts;
    for (const Potential& potential :
         PotentialFinder(implications, indicators, watchdog).find(successors, 0)) {
        watchdog.spend(std::int64_t{4} * length(successors) * length(successors));
        if (amounts.size() < kMostAmounts) amounts.push_back(amount_of(flat, potential));
    }
    return amounts;
}

}  // namespace bimodal::detail
