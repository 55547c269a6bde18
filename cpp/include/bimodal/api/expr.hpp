// Variables and expressions, for C++ users.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/model/builder.hpp"

namespace bimodal {

class Expr;
using Exprs = std::vector<Expr>;

namespace detail {

/// Gathers the terms of one operation, and checks that they share a model.
class Operands {
  public:
    explicit Operands(std::shared_ptr<Builder> owner = nullptr) : owner_(std::move(owner)) {}

    View operator()(const Expr& term);
    Views operator()(std::span<const Expr> terms);

    void join(const std::shared_ptr<Builder>& owner) {
        if (owner && owner_ && owner != owner_)
            throw std::invalid_argument("this variable belongs to another model");
        if (owner) owner_ = owner;
    }

    [[nodiscard]] const std::shared_ptr<Builder>& owner() const { return owner_; }

    /// Calls `make` with the model's builder, or with a spare one if all terms were integers.
    template <class Make>
    Expr build(Make make) const;

  private:
    std::shared_ptr<Builder> owner_;
};

}  // namespace detail

/// A variable, an expression or an integer. A comparison is a 0/1 expression.
class Expr {
  public:
    Expr() = default;

    template <std::integral Integer>
    Expr(Integer value)  // NOLINT(*-explicit-*)
        : term_(detail::constant(detail::checked(value, "a value"))) {}

  private:
    friend class detail::Operands;

    Expr(std::shared_ptr<detail::Builder> owner, detail::View term)
        : owner_(std::move(owner)), term_(term) {}

    std::shared_ptr<detail::Builder> owner_;
    detail::View term_;
};

namespace detail {

inline View Operands::operator()(const Expr& term) {
    join(term.owner_);
    return term.term_;
}

inline Views Operands::operator()(std::span<const Expr> terms) {
    Views views;
    views.reserve(terms.size());
    for (const Expr& term : terms) views.push_back((*this)(term));
    return views;
}

template <class Make>
Expr Operands::build(Make make) const {
    if (owner_) return {owner_, make(*owner_)};
    Builder spare;
    return {nullptr, make(spare)};
}

template <class Make>
Expr combine(const Expr& a, const Expr& b, Make make) {
    Operands operands;
    const View first = operands(a);
    const View second = operands(b);
    return operands.build([&](Builder& builder) { return make(builder, first, second); });
}

inline Expr reduce(std::span<const Expr> terms, View (Builder::*how)(std::span<const View>)) {
    Operands operands;
    const Views views = operands(terms);
    return operands.build([&](Builder& builder) { return (builder.*how)(views); });
}

inline Expr compare(const Expr& a, Comparison how, const Expr& b) {
    return combine(a, b,
                   [&](Builder& builder, View x, View y) { return builder.compare(x, how, y); });
}

inline Expr quotient(Op op, const Expr& a, const Expr& b) {
    return combine(a, b,
                   [&](Builder& builder, View x, View y) { return builder.divide(op, x, y); });
}

}  // namespace detail

inline Expr sum(const Exprs& terms) { return detail::reduce(terms, &detail::Builder::sum); }
inline Expr minimum(const Exprs& terms) { return detail::reduce(terms, &detail::Builder::minimum); }
inline Expr maximum(const Exprs& terms) { return detail::reduce(terms, &detail::Builder::maximum); }
inline Expr any_of(const Exprs& booleans) {
    return detail::reduce(booleans, &detail::Builder::any_of);
}
inline Expr all_of(const Exprs& booleans) {
    return detail::reduce(booleans, &detail::Builder::all_of);
}

inline Expr operator*(const Expr& a, const Expr& b) {
    return detail::combine(a, b, std::mem_fn(&detail::Builder::times));
}
inline Expr operator+(const Expr& a, const Expr& b) { return sum({a, b}); }
inline Expr operator-(const Expr& a) { return a * -1; }
inline Expr operator-(const Expr& a, const Expr& b) { return a + -b; }

/// `/` and `%` truncate, as they do in C++; `floor_div` and `floor_mod` are Python's.
inline Expr operator/(const Expr& a, const Expr& b) {
    return detail::quotient(detail::Op::TruncDiv, a, b);
}
inline Expr operator%(const Expr& a, const Expr& b) {
    return detail::quotient(detail::Op::TruncMod, a, b);
}
inline Expr floor_div(const Expr& a, const Expr& b) {
    return detail::quotient(detail::Op::FloorDiv, a, b);
}
inline Expr floor_mod(const Expr& a, const Expr& b) {
    return detail::quotient(detail::Op::FloorMod, a, b);
}

inline Expr abs(const Expr& a) {
    detail::Operands operands;
    const detail::View term = operands(a);
    return operands.build([&](detail::Builder& builder) { return builder.absolute(term); });
}

inline Expr operator==(const Expr& a, const Expr& b) {
    return detail::compare(a, detail::Comparison::Equal, b);
}
inline Expr operator!=(const Expr& a, const Expr& b) {
    return detail::compare(a, detail::Comparison::NotEqual, b);
}
inline Expr operator<(const Expr& a, const Expr& b) {
    return detail::compare(a, detail::Comparison::Less, b);
}
inline Expr operator<=(const Expr& a, const Expr& b) {
    return detail::compare(a, detail::Comparison::LessEqual, b);
}
inline Expr operator>(const Expr& a, const Expr& b) { return b < a; }
inline Expr operator>=(const Expr& a, const Expr& b) { return b <= a; }

inline Expr operator|(const Expr& a, const Expr& b) { return any_of({a, b}); }
inline Expr operator&(const Expr& a, const Expr& b) { return all_of({a, b}); }
inline Expr operator^(const Expr& a, const Expr& b) {
    return detail::combine(a, b, std::mem_fn(&detail::Builder::exactly_one_of));
}

inline Expr operator!(const Expr& a) {
    detail::Operands operands;
    const detail::View term = operands(a);
    return operands.build([&](detail::Builder& builder) { return builder.negation(term); });
}

inline Expr implies(const Expr& condition, const Expr& consequence) {
    return detail::combine(condition, consequence, std::mem_fn(&detail::Builder::implies));
}

/// `array[index]`, counting from 0.
inline Expr element(const Exprs& array, const Expr& index) {
    detail::Operands operands;
    const detail::Views entries = operands(array);
    const detail::View position = operands(index);
    return operands.build(
        [&](detail::Builder& builder) { return builder.elements(entries, {&position, 1})[0]; });
}

/// The same, but an index outside the array gives `otherwise`, and is not forbidden.
inline Expr element_or(Exprs array, const Expr& index, const Expr& otherwise) {
    const auto size = static_cast<Value>(array.size());
    array.insert(array.begin(), otherwise);
    array.push_back(otherwise);
    return element(array, minimum({maximum({index, -1}), size}) + 1);
}

/// The Boolean that the term has one of the values.
inline Expr is_in(const Expr& term, const std::vector<Value>& values) {
    for (const Value value : values) detail::checked(value, "a value");
    detail::Operands operands;
    const detail::View own = operands(term);
    return operands.build(
        [&](detail::Builder& builder) { return builder.is_in(own, detail::set_of(values)); });
}

/// How many different values the terms take.
inline Expr count_distinct(const Exprs& terms) {
    return detail::reduce(terms, &detail::Builder::count_distinct);
}

/// Entry `b` sums the sizes of the items with `bins[i] == b`.
inline Exprs bin_loads(const Exprs& bins, const Exprs& sizes, Value count) {
    detail::Operands operands;
    const detail::Views places = operands(bins);
    const detail::Views amounts = operands(sizes);
    detail::Builder spare;
    Exprs loads;
    for (const detail::View& load :
         (operands.owner() ? *operands.owner() : spare).bin_loads(places, amounts, count))
        loads.push_back(operands.build([&](detail::Builder& /*builder*/) { return load; }));
    return loads;
}

/// `rows[i][j]`
inline Expr element(const std::vector<Exprs>& rows, const Expr& i, const Expr& j) {
    Exprs entries;
    for (const Exprs& row : rows) {
        if (row.size() != rows[0].size())
            throw std::invalid_argument("the rows of the array differ in length");
        entries.insert(entries.end(), row.begin(), row.end());
    }
    if (entries.empty()) return element(entries, i);
    return element(
        entries,
        detail::combine(i, j, [&](detail::Builder& builder, detail::View row, detail::View column) {
            return builder.offset(row, column, detail::length(rows), detail::length(rows[0]));
        }));
}

}  // namespace bimodal
