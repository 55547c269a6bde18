// The global constraints, for C++ users.
#pragma once

#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "bimodal/api/expr.hpp"
#include "bimodal/post/globals/all_different.hpp"
#include "bimodal/post/globals/cardinality.hpp"
#include "bimodal/post/globals/circuit.hpp"
#include "bimodal/post/globals/cumulative.hpp"
#include "bimodal/post/globals/forbidden_rows.hpp"
#include "bimodal/post/globals/inverse.hpp"
#include "bimodal/post/globals/lex.hpp"
#include "bimodal/post/globals/no_overlap.hpp"
#include "bimodal/post/globals/no_overlap_2d.hpp"
#include "bimodal/post/globals/regular.hpp"
#include "bimodal/post/globals/run_lengths.hpp"
#include "bimodal/post/globals/setups.hpp"
#include "bimodal/post/globals/table.hpp"

namespace bimodal {

/// A global constraint, for `Model::add`. The functions below make them.
class Constraint {
  public:
    Constraint(const detail::Operands& operands, detail::Global global)
        : owner_(operands.owner()), global_(std::move(global)) {}

  private:
    friend class Model;
    friend Constraint implies(const Expr& condition, Constraint constraint);

    std::shared_ptr<detail::Builder> owner_;
    detail::Global global_;
};

/// The constraint holds if the condition does.
inline Constraint implies(const Expr& condition, Constraint constraint) {
    detail::Operands operands(constraint.owner_);
    const std::array booleans{operands(condition), constraint.global_.condition};
    const Expr both = operands.build([&](detail::Builder& builder) {
        return booleans[1] == detail::constant(1) ? booleans[0] : builder.all_of(booleans);
    });
    constraint.global_.condition = operands(both);
    return {operands, std::move(constraint.global_)};
}

inline Constraint all_different(const Exprs& terms, Algorithm algorithm = Algorithm::Auto,
                                std::vector<Value> except_values = {}) {
    detail::Operands operands;
    return {operands,
            detail::all_different_of(operands(terms), algorithm, std::move(except_values))};
}

/// How often a value occurs: exactly `count` times, or between two integers.
struct Occurrences {
    template <std::convertible_to<Expr> Count>
    Occurrences(const Count& count) : low(count), high(count) {}  // NOLINT(*-explicit-*)
    Occurrences(Value at_least, Value at_most) : low(at_least), high(at_most) {}

    Expr low;
    Expr high;
};

/// Values that are not listed may occur any number of times.
inline Constraint global_cardinality(const Exprs& terms, const std::vector<Value>& values,
                                     const std::vector<Occurrences>& counts) {
    detail::Operands operands;
    std::vector<detail::Occurrences> limits;
    limits.reserve(counts.size());
    for (const Occurrences& count : counts)
        limits.push_back({operands(count.low), operands(count.high)});
    return {operands, detail::cardinality_of(operands(terms), values, limits)};
}

/// `f[i] == j` exactly when `g[j] == i`.
inline Constraint inverse(const Exprs& f, const Exprs& g) {
    detail::Operands operands;
    return {operands, detail::inverse_of(operands(f), operands(g))};
}

/// Following `successors[i]` from any node visits them all.
inline Constraint circuit(const Exprs& successors) {
    detail::Operands operands;
    return {operands, detail::circuit_of(operands(successors))};
}

/// One cycle through the nodes that are not their own successor.
inline Constraint subcircuit(const Exprs& successors) {
    detail::Operands operands;
    return {operands, detail::subcircuit_of(operands(successors))};
}

/// The terms equal one of the rows, or if those are `forbidden` none.
inline Constraint table(const Exprs& terms, const std::vector<std::vector<Value>>& rows,
                        bool forbidden) {
    std::vector<Value> entries;
    for (const std::vector<Value>& row : rows) {
        detail::check_same_length(terms.size(), row.size(), "the terms and each row");
        entries.insert(entries.end(), row.begin(), row.end());
    }
    detail::Operands operands;
    const auto pack = forbidden ? detail::forbidden_rows_of : detail::table_of;
    return {operands, pack(operands(terms), std::move(entries), rows.size())};
}

inline Constraint table(const Exprs& terms, const std::vector<std::vector<Value>>& rows) {
    return table(terms, rows, false);
}

struct Transition {
    Value state;
    Value value;
    Value next_state;
};

/// The terms spell a word that the automaton accepts.
inline Constraint regular(const Exprs& terms, const std::vector<Transition>& transitions,
                          Value start, const std::vector<Value>& accepting) {
    std::vector<Value> triples;
    for (const auto [state, value, next] : transitions)
        triples.insert(triples.end(), {state, value, next});
    detail::Operands operands;
    return {operands, detail::regular_of(operands(terms), triples, start, accepting)};
}

/// Each run of true entries is `low` to `high` long; with `open_ends`, one at either end may be
/// shorter.
inline Constraint run_lengths(const Exprs& booleans, Value low, Value high, bool open_ends = true) {
    detail::Operands operands;
    return {operands, detail::run_lengths_of(operands(booleans), low, high, open_ends)};
}

inline Constraint lex_less_equal(const Exprs& a, const Exprs& b) {
    detail::Operands operands;
    return {operands, detail::lex_of(operands(a), operands(b))};
}

/// At no time do the running tasks demand more than the capacity.
inline Constraint cumulative(const Exprs& starts, const Exprs& durations, const Exprs& demands,
                             const Expr& capacity) {
    detail::Operands operands;
    return {operands, detail::cumulative_of(operands(starts), operands(durations),
                                            operands(demands), operands(capacity))};
}

/// The same, where a task that is not present demands nothing.
inline Constraint cumulative(const Exprs& starts, const Exprs& durations, Exprs demands,
                             const Expr& capacity, const Exprs& present) {
    detail::check_same_length(demands.size(), present.size(), "demands and present");
    detail::check_not_negative(detail::Operands()(durations), "durations");
    detail::check_not_negative(detail::Operands()(demands), "demands");
    for (std::size_t t = 0; t < demands.size(); ++t) demands[t] = demands[t] * !!present[t];
    return cumulative(starts, durations, demands, capacity);
}

/// Tasks that are present, which by default is all, do not overlap. One of no length overlaps
/// nothing.
inline Constraint no_overlap(const Exprs& starts, const Exprs& durations,
                             const Exprs& present = {}) {
    detail::Operands operands;
    return {operands,
            detail::no_overlap_of(operands(starts), operands(durations),
                                  operands(present.empty() ? Exprs(starts.size(), 1) : present))};
}

/// The same, and if `j` is the next such task after `i`, it starts at least `setup[i][j]` after `i`
/// ends. A task of no length counts as absent. An empty `present` means all.
inline Constraint no_overlap(const Exprs& starts, const Exprs& durations, const Exprs& present,
                             const std::vector<std::vector<Value>>& setup) {
    detail::check_same_length(starts.size(), setup.size(), "starts and setup");
    std::vector<Value> entries;
    for (const std::vector<Value>& row : setup) {
        detail::check_same_length(starts.size(), row.size(), "starts and each row of setup");
        entries.insert(entries.end(), row.begin(), row.end());
    }
    detail::Operands operands;
    return {operands,
            detail::no_overlap_with_setups_of(
                operands(starts), operands(durations),
                operands(present.empty() ? Exprs(starts.size(), 1) : present), std::move(entries))};
}

/// `no_overlap` for rectangles.
inline Constraint no_overlap_2d(const Exprs& x, const Exprs& y, const Exprs& widths,
                                const Exprs& heights, const Exprs& present = {}) {
    detail::Operands operands;
    return {operands,
            detail::no_overlap_2d_of(operands(x), operands(y), operands(widths), operands(heights),
                                     operands(present.empty() ? Exprs(x.size(), 1) : present))};
}

}  // namespace bimodal
