// Checks the arguments of the global constraints, and packs them as a model holds them.
#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/model/builder.hpp"

namespace bimodal::detail {

/// A global constraint that is in no model yet.
struct Global {
    Op op = Op::AllDifferent;
    Views args;
    std::vector<Value> constants = {};
    std::uint8_t option = 0;
};

inline void check_same_length(std::size_t first, std::size_t second, const char* what) {
    if (first == second) return;
    throw std::invalid_argument(std::string(what) + " must have the same length, not " +
                                std::to_string(first) + " and " + std::to_string(second));
}

inline Views joined(std::initializer_list<std::span<const View>> parts) {
    Views all;
    for (const auto part : parts) all.insert(all.end(), part.begin(), part.end());
    return all;
}

inline Global all_different_of(Views terms, Algorithm algorithm, std::vector<Value> exceptions) {
    std::ranges::sort(exceptions);
    exceptions.erase(std::unique(exceptions.begin(), exceptions.end()), exceptions.end());
    return {Op::AllDifferent, std::move(terms), std::move(exceptions),
            static_cast<std::uint8_t>(algorithm)};
}

/// How often a value occurs: `low` to `high` times, which may be one and the same term.
struct Occurrences {
    View low;
    View high;
};

inline Global cardinality_of(Views terms, std::span<const Value> values,
                             std::span<const Occurrences> counts) {
    check_same_length(values.size(), counts.size(), "values and counts");
    check_limit(Wide{length(values)} * (values.size() + terms.size()), kMaxCardinalityBits,
                "values times (values + terms) in one global_cardinality");
    Global global{Op::Cardinality, std::move(terms)};
    for (Index k = 0; k < length(values); ++k) {
        const auto [low, high] = counts[k];
        if (is_constant(low) && is_constant(high)) {
            global.constants.insert(global.constants.end(),
                                    {values[k], low.offset, high.offset, kNone});
        } else if (low == high) {
            global.constants.insert(global.constants.end(),
                                    {values[k], 0, kMaxValue, length(global.args)});
            global.args.push_back(low);
        } else {
            throw std::invalid_argument("a (low, high) count must be a pair of integers");
        }
    }
    return global;
}

inline Global inverse_of(std::span<const View> f, std::span<const View> g) {
    check_same_length(f.size(), g.size(), "f and g");
    return {Op::Inverse, joined({f, g})};
}

inline Global circuit_of(Views successors) { return {Op::Circuit, std::move(successors)}; }

/// `rows` holds the entries row after row.
inline Global table_of(Views terms, std::vector<Value> rows, std::size_t row_count) {
    if (rows.size() != row_count * terms.size()) {
        throw std::invalid_argument("each row of a table needs one entry for each of its " +
                                    std::to_string(terms.size()) + " terms");
    }
    if (terms.empty() || row_count == 0) return {Op::Holds, {constant(row_count > 0 ? 1 : 0)}};
    return {Op::Table, std::move(terms), std::move(rows)};
}

/// A list that is a proper prefix of the other is the lesser, as with Python's tuples.
inline Global lex_of(Views a, Views b, bool strict = false) {
    const bool tie_fails = strict ? a.size() >= b.size() : a.size() > b.size();
    a.resize(std::min(a.size(), b.size()));
    b.resize(a.size());
    a.push_back(constant(tie_fails ? 1 : 0));
    b.push_back(constant(0));
    return {Op::LexLessEqual, joined({a, b})};
}

inline Global cumulative_of(std::span<const View> starts, std::span<const View> durations,
                            std::span<const View> demands, View capacity) {
    check_same_length(starts.size(), durations.size(), "starts and durations");
    check_same_length(starts.size(), demands.size(), "starts and demands");
    return {Op::Cumulative, joined({starts, durations, demands, {&capacity, 1}})};
}

inline void post(Builder& builder, const Global& global) {
    const Index task_count = global.op == Op::Cumulative ? length(global.args) / 3 : 0;
    for (Index t = 0; t < task_count; ++t) {
        const Range start = builder.data().bounds_of(global.args[t]);
        checked(Wide{start.high} + builder.data().bounds_of(global.args[task_count + t]).high,
                "the end of a task");
    }
    const Index constants = global.constants.empty() ? kNone : builder.intern(global.constants);
    builder.post(global.op, global.args, constant(1), constants, global.option);
}

}  // namespace bimodal::detail
