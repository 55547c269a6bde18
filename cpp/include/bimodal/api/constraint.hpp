// The global constraints, for C++ users.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "bimodal/api/expr.hpp"
#include "bimodal/compile/globals/all_different.hpp"
#include "bimodal/compile/globals/cardinality.hpp"
#include "bimodal/compile/globals/circuit.hpp"
#include "bimodal/compile/globals/cumulative.hpp"
#include "bimodal/compile/globals/inverse.hpp"
#include "bimodal/compile/globals/lex.hpp"
#include "bimodal/compile/globals/table.hpp"

namespace bimodal {

/// A global constraint, for `Model::add`. The functions below make them.
class Constraint {
  public:
    Constraint(const detail::Operands& operands, detail::Global global)
        : owner_(operands.owner()), global_(std::move(global)) {}

  private:
    friend class Model;

    std::shared_ptr<detail::Builder> owner_;
    detail::Global global_;
};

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

inline Constraint table(const Exprs& terms, const std::vector<std::vector<Value>>& rows) {
    std::vector<Value> entries;
    for (const std::vector<Value>& row : rows) {
        detail::check_same_length(terms.size(), row.size(), "the terms and each row");
        entries.insert(entries.end(), row.begin(), row.end());
    }
    detail::Operands operands;
    return {operands, detail::table_of(operands(terms), std::move(entries), rows.size())};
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

}  // namespace bimodal
