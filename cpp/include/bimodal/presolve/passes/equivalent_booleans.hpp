// Finds Booleans that imply each other, and makes them one. It keeps every solution.
#pragma once

#include <algorithm>
#include <set>
#include <unordered_map>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

/// By literal, an indicator that it implies through a clause of two.
inline std::unordered_map<Lit, Lit> implied_indicators(NormalForm& form) {
    const Indicators& indicators = form.indicators();
    std::unordered_map<Lit, Lit> implied;
    for (const BooleanCount& pair : form.counts().all) {
        if (pair.size() != 2 || pair.times.size() != 2) continue;
        const Lit flip = pair.times.low == 1 ? 0 : 1;  // so that it reads as a clause
        for (const Index k : {0, 1}) {
            const Lit from = opposite(pair.literals[k] ^ flip);
            const Lit to = pair.literals[1 - k] ^ flip;
            if (indicators.knows(to) && !indicators.knows(from)) implied.emplace(from, to);
        }
    }
    return implied;
}

/// If one of some literals holds, and each implies another value of one variable, then each holds
/// just when the variable has its value.
inline bool equate_with_values(NormalForm& form) {
    const std::unordered_map<Lit, Lit> implied = implied_indicators(form);
    if (implied.empty()) return false;
    bool changed = false;
    for (BooleanCount& count : form.counts().all) {
        if (!implied.contains(count.literals[0])) count.flip();
        const auto implies_one = [&](Lit lit) { return implied.contains(lit); };
        if (count.times.low < 1 || !std::ranges::all_of(count.literals, implies_one)) continue;
        std::set<VarId> variables;
        std::set<Value> values;
        for (const Lit lit : count.literals) {
            variables.insert(form.indicators()[implied.at(lit)].var);
            values.insert(form.indicators()[implied.at(lit)].value);
        }
        if (variables.size() > 1 || length(values) < count.size()) continue;
        for (const Lit lit : count.literals) equate(form.flat, lit, implied.at(lit));
        changed = true;
    }
    return changed;
}

inline bool merge_equivalent_booleans(NormalForm& form) {
    bool changed = !form.indicators().empty() && equate_with_values(form);
    for (const BooleanCount& pair : form.counts().all) {
        if (pair.size() != 2 || pair.times != Range{1, 1} || pair.sources.size() < 2) continue;
        form.strike(pair);
        equate(form.flat, pair.literals[0], opposite(pair.literals[1]));
        changed = true;
    }
    return changed;
}

}  // namespace bimodal::detail
