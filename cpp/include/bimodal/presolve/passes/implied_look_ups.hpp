// If each value of one variable implies a value of another, as a mode implies a duration, then the
// other is a look-up by the first. It keeps every solution.
#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

class ImpliedLookUps {
  public:
    explicit ImpliedLookUps(NormalForm& form)
        : form_(form), flat_(form.flat), indicators_(form.indicators()) {}

    bool run() {
        for (const BooleanCount& pair : form_.counts().all) {
            if (pair.size() != 2 || pair.times.size() != 2 || pair.sources.empty()) continue;
            const Lit flip = pair.times.low == 1 ? 0 : 1;  // so that it reads as a clause
            for (const Index k : {0, 1})
                note(opposite(pair.literals[k] ^ flip), pair.literals[1 - k] ^ flip, pair);
        }
        bool changed = false;
        for (const auto& [ends, entries] : entries_)
            changed = add_look_up(ends.first, ends.second, entries) || changed;
        return changed;
    }

  private:
    static constexpr Size kMostValues = 1024;
    static constexpr Size kMostModes = 16;

    struct Entry {
        Value value;
        const BooleanCount* clause;
    };

    void note(Lit from, Lit to, const BooleanCount& clause) {
        const auto [x, value] = indicators_[from];
        // With two neighbouring values, the other variable is its own literal.
        if (!indicators_.knows(to) &&
            (!indicators_.knows(from) || flat_.hull(x).size() > kMostModes))
            return;
        form_.watchdog.spend(64);
        if (x != indicators_[to].var && flat_.hull(x).size() <= kMostValues &&
            reach(flat_.hull(x)) <= kMaxNodes && holds(flat_.domain(x), value))
            entries_[{x, indicators_[to].var}].emplace(value,
                                                       Entry{indicators_[to].value, &clause});
    }

    bool add_look_up(VarId x, VarId y, const std::map<Value, Entry>& entries) {
        // An earlier look-up may have narrowed the domain since the entries were noted.
        const auto is_possible = [&](const auto& own) { return holds(flat_.domain(x), own.first); };
        if (entries.size() != size_of(flat_.domain(x)) ||
            !std::ranges::all_of(entries, is_possible))
            return false;
        const Range hull = flat_.hull(x);
        std::vector<Value> table(hull.size(), entries.begin()->second.value);
        for (const auto& [value, entry] : entries) {
            table[value - hull.low] = entry.value;
            form_.strike(*entry.clause);
        }
        flat_.restrict({y}, set_of(table));
        flat_.primitives.push_back(
            {Op::Element, {{x, 1, -hull.low}}, {y}, share(std::move(table))});
        return true;
    }

    NormalForm& form_;
    FlatModel& flat_;
    const Indicators& indicators_;
    std::map<std::pair<VarId, VarId>, std::map<Value, Entry>> entries_;  // by the first's value
};

inline bool recover_implied_look_ups(NormalForm& form) {
    return !form.indicators().empty() && ImpliedLookUps(form).run();
}

}  // namespace bimodal::detail
