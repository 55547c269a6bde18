// The meaning of each global constraint, for the checker: see functions.hpp. Arguments and
// constants are packed as its entry in post/globals says.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/model/checker/functions.hpp"

namespace bimodal::detail::checker {

inline bool all_differ(Numbers values, Numbers exceptions) {
    // Most lists are short and their values small, and then a word is the whole set.
    std::uint64_t seen = 0;
    std::vector<Value> others;
    for (const Value value : values) {
        if (std::ranges::binary_search(exceptions, value)) continue;
        if (value < 0 || value >= 64) {
            others.push_back(value);
        } else if (const std::uint64_t bit = std::uint64_t{1} << value; (seen & bit) == 0) {
            seen |= bit;
        } else {
            return false;
        }
    }
    return number_of_values(others) == length(others);
}

inline bool counts_fit(Numbers args, Numbers quotas) {
    std::size_t term_count = args.size();
    for (Index k = 0; k < length(quotas); k += 4) term_count -= quotas[k + 3] == kNone ? 0 : 1;
    std::vector<Value> sorted(args.begin(), args.begin() + static_cast<Index>(term_count));
    std::ranges::sort(sorted);
    for (; !quotas.empty(); quotas = quotas.subspan(4)) {
        const Value times = std::ranges::upper_bound(sorted, quotas[0]) -
                            std::ranges::lower_bound(sorted, quotas[0]);
        if (times < quotas[1] || times > quotas[2]) return false;
        if (quotas[3] != kNone && args[quotas[3]] != times) return false;
    }
    return true;
}

inline bool undo_each_other(Numbers f, Numbers g) {
    for (Index i = 0; i < length(f); ++i) {
        if (entry_at(f[i], g) != i) return false;
    }
    return true;
}

/// With `may_skip`, a node that is its own successor is not on the cycle.
inline bool is_one_cycle(Numbers next, bool may_skip) {
    std::vector<Index> visited;
    for (Index v = 0; v < length(next); ++v) {
        if (!may_skip || next[v] != v) visited.push_back(v);
    }
    Value at = visited.empty() ? 0 : visited[0];
    for (Index steps = 1; steps <= length(visited); ++steps) {
        at = next[at];
        if (at < 0 || at >= length(next) || (at == visited[0]) != (steps == length(visited)))
            return false;
    }
    return true;
}

inline bool is_listed(Numbers values, Numbers rows) {
    for (auto row = rows.begin(); row != rows.end(); row += length(values)) {
        if (std::equal(values.begin(), values.end(), row)) return true;
    }
    return false;
}

inline bool has_negative(Numbers values) {
    return std::ranges::any_of(values, [](Value value) { return value < 0; });
}

inline bool stays_within(Numbers starts, Numbers durations, Numbers demands, Value capacity) {
    if (capacity < 0 || has_negative(durations) || has_negative(demands)) return false;
    std::vector<std::pair<Wide, Value>> changes;  // at one time, the ends sort first
    for (Index t = 0; t < length(starts); ++t) {
        if (durations[t] == 0) continue;
        changes.emplace_back(starts[t], demands[t]);
        changes.emplace_back(Wide{starts[t]} + durations[t], -demands[t]);
    }
    std::ranges::sort(changes);
    Wide load = 0;
    for (const auto& change : changes) {
        load += change.second;
        if (load > capacity) return false;
    }
    return true;
}

inline bool leave_time_to_set_up(Numbers starts, Numbers durations, Numbers present,
                                 Numbers setups) {
    if (!stays_within(starts, durations, present, 1)) return false;
    const Index count = length(starts);
    const auto runs = [&](Index t) { return present[t] == 1 && durations[t] > 0; };
    for (Index i = 0; i < count; ++i) {
        Index next = kNone;
        for (Index j = 0; j < count && runs(i); ++j) {
            if (runs(j) && starts[j] > starts[i] && (next == kNone || starts[j] < starts[next]))
                next = j;
        }
        if (next != kNone &&
            Wide{starts[next]} - starts[i] - durations[i] < setups[i * count + next])
            return false;
    }
    return true;
}

inline bool lie_apart(Numbers x, Numbers y, Numbers widths, Numbers heights, Numbers present) {
    if (has_negative(widths) || has_negative(heights)) return false;
    std::vector<Index> solid;
    for (Index k = 0; k < length(x); ++k) {
        if (present[k] == 1 && widths[k] > 0 && heights[k] > 0) solid.push_back(k);
    }
    std::ranges::sort(solid, {}, [&](Index k) { return x[k]; });
    for (auto a = solid.begin(); a != solid.end(); ++a) {
        for (auto b = a + 1; b != solid.end() && x[*b] < Wide{x[*a]} + widths[*a]; ++b) {
            if (y[*a] < Wide{y[*b]} + heights[*b] && y[*b] < Wide{y[*a]} + heights[*a])
                return false;
        }
    }
    return true;
}

inline bool automaton_accepts(Numbers word, Numbers packed) {
    const Numbers accepting = packed.subspan(2, packed[1]);
    const Numbers moves = packed.subspan(2 + packed[1]);
    std::vector<Value> states{packed[0]};
    std::vector<Value> next;
    for (const Value letter : word) {
        next.clear();
        for (Index k = 0; k < length(moves); k += 3) {
            if (moves[k + 1] == letter && std::ranges::binary_search(states, moves[k]))
                next.push_back(moves[k + 2]);
        }
        std::ranges::sort(next);
        states.swap(next);
    }
    return std::ranges::any_of(
        accepting, [&](Value state) { return std::ranges::binary_search(states, state); });
}

inline bool runs_are_within(Numbers booleans, Value low, Value high, bool open_ends) {
    Value run = 0;
    for (Index k = 0; k < length(booleans); ++k) {
        run = booleans[k] == 1 ? run + 1 : 0;
        const bool is_last = k + 1 == length(booleans);
        const bool ends = run > 0 && (is_last || booleans[k + 1] == 0);
        const bool is_excused = open_ends && (is_last || run == k + 1);
        if (run > high || (ends && run < low && !is_excused)) return false;
    }
    return true;
}

inline bool is_kept(Op op, Numbers args, Numbers constants) {
    const auto list = [&](std::size_t k, std::size_t of) {
        return args.subspan(k * (args.size() / of), args.size() / of);
    };
    switch (op) {
        case Op::Holds: return args[0] == 1;
        case Op::AllDifferent: return all_differ(args, constants);
        case Op::Cardinality: return counts_fit(args, constants);
        case Op::Inverse: return undo_each_other(list(0, 2), list(1, 2));
        case Op::Circuit: return is_one_cycle(args, false);
        case Op::Subcircuit: return is_one_cycle(args, true);
        case Op::Table: return is_listed(args, constants);
        case Op::ForbiddenRows: return !is_listed(args, constants);
        case Op::LexLessEqual: return !std::ranges::lexicographical_compare(list(1, 2), list(0, 2));
        case Op::Cumulative: return stays_within(list(0, 3), list(1, 3), list(2, 3), args.back());
        case Op::NoOverlap: return stays_within(list(0, 3), list(1, 3), list(2, 3), 1);
        case Op::NoOverlapWithSetups:
            return leave_time_to_set_up(list(0, 3), list(1, 3), list(2, 3), constants);
        case Op::NoOverlap2d:
            return lie_apart(list(0, 5), list(1, 5), list(2, 5), list(3, 5), list(4, 5));
        case Op::Regular: return automaton_accepts(args, constants);
        case Op::RunLengths:
            return runs_are_within(args, constants[0], constants[1], constants[2] != 0);
        default: throw std::logic_error("the checker does not know this constraint");
    }
}

}  // namespace bimodal::detail::checker
