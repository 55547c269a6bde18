// What each FlatZinc constraint means in a model.
#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bimodal/flatzinc/expression.hpp"
#include "bimodal/post/globals/all_different.hpp"
#include "bimodal/post/globals/cardinality.hpp"
#include "bimodal/post/globals/circuit.hpp"
#include "bimodal/post/globals/cumulative.hpp"
#include "bimodal/post/globals/inverse.hpp"
#include "bimodal/post/globals/lex.hpp"

namespace bimodal::detail::flatzinc {

class Builtins {
  public:
    explicit Builtins(Builder& builder) : builder_(builder) {
        add_comparisons();
        add_arithmetic();
        add_logic();
        add_globals();
        for (const GlobalKind& kind : global_kinds()) add_described(kind);
    }

    void post(std::string_view name, const Expressions& args) const {
        const auto entry = table_.find({name, args.size()});
        if (entry != table_.end()) return entry->second(args);
        const auto other = table_.lower_bound({name, 0});
        if (other != table_.end() && other->first.first == name) {
            throw std::invalid_argument(Lexer::quoted(name) + " takes " +
                                        std::to_string(other->first.second) + " arguments");
        }
        const bool floats = name.find("float") != std::string_view::npos;
        throw std::invalid_argument(
            (floats ? "floats are not supported, as in " : "unknown constraint ") +
            Lexer::quoted(name));
    }

    /// Boolean <-> x in set
    void post_member(const View& x, RangeSpan set, const View& boolean) const {
        std::vector<Value> ends;
        for (const Range range : set) ends.insert(ends.end(), {range.low, range.high});
        builder_.post(Op::Member, {&x, 1}, boolean, builder_.intern(std::move(ends)));
    }

  private:
    using Args = const Expressions&;
    using Handler = std::function<void(Args)>;
    static constexpr Size kMaxExceptions = 1'000'000;

    void add(std::string_view name, std::size_t arity, Handler handler) {
        table_[{name, arity}] = std::move(handler);
    }

    /// Adds a constraint and its `_reif` form; the handler is also given the Boolean.
    void add_reifiable(std::string_view name, std::string_view reified, std::size_t arity,
                       const std::function<void(Args, View)>& handler) {
        add(name, arity, [=](Args a) { handler(a, constant(1)); });
        add(reified, arity + 1, [=, this](Args a) { handler(a, boolean(a.back().term())); });
    }

    [[nodiscard]] View boolean(const View& term) const {
        builder_.check_boolean(term);
        return term;
    }

    /// A product in a linear constraint need not fit 64 bits; its coefficient must.
    static Views weighted_sum(Args a) {
        const std::vector<Value> weights = a[0].values();
        const Views& terms = a[1].terms();
        check_same_length(weights.size(), terms.size(), "the coefficients and the variables");
        Views sum{a[2].term().negated()};
        for (Index k = 0; k < length(terms); ++k) {
            if (weights[k] != 0)
                sum.push_back({terms[k].var, weights[k],
                               checked(Wide{weights[k]} * terms[k].offset, "a product")});
        }
        return sum;
    }

    /// For an index. One without bounds gets them from its constraint, before the model is solved.
    [[nodiscard]] View shifted(const View& term, Value base) const {
        const bool open = builder_.data().bounds_of(term) == Range{-kMaxValue, kMaxValue};
        return open ? View{term.var, 1, -base} : builder_.affine(term, 1, -base);
    }

    [[nodiscard]] Views shifted(Views terms, Value base) const {
        for (View& term : terms) term = shifted(term, base);
        return terms;
    }

    [[nodiscard]] Views negations(Views booleans) const {
        for (View& literal : booleans) literal = builder_.negation(literal);
        return booleans;
    }

    void add_comparisons() {
        struct Form {
            std::string_view name;
            std::string_view reified;
            Op op;
            bool negated = false;
            bool swapped = false;
        };
        for (const Form form : {Form{"int_eq", "int_eq_reif", Op::IsZero},
                                {"int_ne", "int_ne_reif", Op::IsZero, true},
                                {"int_le", "int_le_reif", Op::AtMostZero},
                                {"int_lt", "int_lt_reif", Op::AtMostZero, true, true},
                                {"bool_eq", "bool_eq_reif", Op::IsZero},
                                {"bool_not", "bool_ne_reif", Op::IsZero, true},
                                {"bool_xor", "bool_xor", Op::IsZero, true},
                                {"bool_le", "bool_le_reif", Op::AtMostZero},
                                {"bool_lt", "bool_lt_reif", Op::AtMostZero, true, true}}) {
            add_reifiable(form.name, form.reified, 2, [=, this](Args a, View holds) {
                const std::array difference{a[form.swapped ? 1 : 0].term(),
                                            a[form.swapped ? 0 : 1].term().negated()};
                builder_.post(form.op, difference, form.negated ? holds.complement() : holds);
            });
        }
        for (const Form form : {Form{"int_lin_eq", "int_lin_eq_reif", Op::IsZero},
                                {"int_lin_ne", "int_lin_ne_reif", Op::IsZero, true},
                                {"int_lin_le", "int_lin_le_reif", Op::AtMostZero},
                                {"bool_lin_eq", "bool_lin_eq_reif", Op::IsZero},
                                {"bool_lin_le", "bool_lin_le_reif", Op::AtMostZero}}) {
            add_reifiable(form.name, form.reified, 3, [=, this](Args a, View holds) {
                builder_.post(form.op, weighted_sum(a), form.negated ? holds.complement() : holds);
            });
        }
        add_reifiable("set_in", "set_in_reif", 2,
                      [this](Args a, View holds) { post_member(a[0].term(), a[1].set(), holds); });
        table_[{"bool2int", 2}] = table_[{"int_eq", 2}];
    }

    void add_arithmetic() {
        for (const auto& [name, op] : {std::pair{"int_plus", Op::Sum},
                                       {"int_times", Op::Times},
                                       {"int_div", Op::TruncDiv},
                                       {"int_mod", Op::TruncMod},
                                       {"int_pow", Op::Power},
                                       {"int_pow_fixed", Op::Power},
                                       {"int_max", Op::Max}}) {
            add(name, 3, [own = op, this](Args a) {
                builder_.post(own, std::array{a[0].term(), a[1].term()}, a[2].term());
            });
        }
        add("int_abs", 2,
            [this](Args a) { builder_.post(Op::Abs, std::array{a[0].term()}, a[1].term()); });
        add("int_min", 3,
            [this](Args a) { post_extreme({a[0].term(), a[1].term()}, a[2].term(), true); });
        add("array_int_minimum", 2,
            [this](Args a) { post_extreme(a[1].terms(), a[0].term(), true); });
        add("array_int_maximum", 2,
            [this](Args a) { post_extreme(a[1].terms(), a[0].term(), false); });
        for (const char* name : {"array_int_element", "array_var_int_element", "array_bool_element",
                                 "array_var_bool_element"}) {
            add(name, 3,
                [this](Args a) { post_element(shifted(a[0].term(), 1), a[1], a[2].term()); });
        }
    }

    void post_extreme(Views terms, const View& result, bool least) const {
        if (terms.empty()) return builder_.require(constant(0));
        for (View& term : terms) term = least ? term.negated() : term;
        builder_.post(Op::Max, terms, least ? result.negated() : result);
    }

    void post_element(const View& index, const Expression& array, const View& result) {
        const Views& entries = array.terms();
        if (entries.empty()) return builder_.require(constant(0));
        if (!interned_.contains(array.contents) && !std::ranges::all_of(entries, is_constant)) {
            return builder_.post(Op::Element, joined({{&index, 1}, entries}), result);
        }
        builder_.post(Op::Element, {&index, 1}, result, intern(array));
    }

    /// Many constraints name one array of constants; it is read once.
    Index intern(const Expression& array) {
        const auto known = interned_.find(array.contents);
        return known != interned_.end()
                   ? known->second
                   : interned_[array.contents] = builder_.intern(array.values());
    }

    void add_logic() {
        const auto any = [this](const Views& literals, const View& holds) {
            for (const View& literal : literals) builder_.check_boolean(literal);
            builder_.post(Op::Or, literals, holds);
        };
        add_reifiable("bool_clause", "bool_clause_reif", 2, [=, this](Args a, View holds) {
            any(joined({a[0].terms(), negations(a[1].terms())}), holds);
        });
        add_reifiable("array_bool_or", "array_bool_or", 1,
                      [=](Args a, View holds) { any(a[0].terms(), holds); });
        add_reifiable("array_bool_and", "array_bool_and", 1, [=, this](Args a, View holds) {
            any(negations(a[0].terms()), holds.complement());
        });
        add_reifiable("bool_or", "bool_or", 2,
                      [=](Args a, View holds) { any({a[0].term(), a[1].term()}, holds); });
        add_reifiable("bool_and", "bool_and", 2, [=, this](Args a, View holds) {
            any(negations({a[0].term(), a[1].term()}), holds.complement());
        });
        add_reifiable("array_bool_xor", "array_bool_xor_reif", 1, [this](Args a, View holds) {
            View odd = constant(0);
            for (const View& literal : a[0].terms()) odd = builder_.exactly_one_of(odd, literal);
            builder_.post(Op::IsZero, std::array{odd, holds.negated()});
        });
    }

    /// The `bimodal_` ones are declared by our MiniZinc library.
    void add_globals() {
        const auto global = [this](std::string_view name, std::size_t arity,
                                   const std::function<Global(Args)>& make) {
            add(name, arity, [=, this](Args a) { post_unchecked(builder_, make(a)); });
        };
        for (const char* name : {"fzn_all_different_int", "all_different_int"}) {
            global(name, 1,
                   [](Args a) { return all_different_of(a[0].terms(), Algorithm::Auto, {}); });
        }
        global("bimodal_all_different_except", 2, [](Args a) {
            check_limit(size_of(a[1].set()), kMaxExceptions, "excepted values");
            std::vector<Value> exceptions;
            for_each_in(a[1].set(), [&](Value value) { exceptions.push_back(value); });
            return all_different_of(a[0].terms(), Algorithm::Auto, std::move(exceptions));
        });
        global("fzn_global_cardinality", 3,
               [](Args a) { return cardinality(a, a[2].terms(), a[2].terms()); });
        global("fzn_global_cardinality_low_up", 4,
               [](Args a) { return cardinality(a, a[2].terms(), a[3].terms()); });
        global("bimodal_inverse", 4, [this](Args a) {
            return inverse_of(shifted(a[0].terms(), a[3].value()),
                              shifted(a[2].terms(), a[1].value()));
        });
        global("bimodal_circuit", 2,
               [this](Args a) { return circuit_of(shifted(a[0].terms(), a[1].value())); });
        global("bimodal_subcircuit", 2,
               [this](Args a) { return subcircuit_of(shifted(a[0].terms(), a[1].value())); });
        global("fzn_cumulative", 4, [](Args a) {
            return cumulative_of(a[0].terms(), a[1].terms(), a[2].terms(), a[3].term());
        });
        for (const char* name : {"fzn_lex_lesseq_int", "fzn_lex_lesseq_bool"}) {
            global(name, 2, [](Args a) { return lex_of(a[0].terms(), a[1].terms()); });
        }
        for (const char* name : {"fzn_lex_less_int", "fzn_lex_less_bool"}) {
            global(name, 2, [](Args a) { return lex_of(a[0].terms(), a[1].terms(), true); });
        }
        for (const char* name : {"bimodal_table_int", "bimodal_table_bool"}) {
            add(name, 2, [this](Args a) { post_table(a[0].terms(), a[1]); });
        }
    }

    /// Each global constraint is also `bimodal_NAME`, with its own arguments, counting from 0.
    void add_described(const GlobalKind& kind) {
        const std::string& name = names_.emplace_back(std::string("bimodal_") + name_of(kind.op));
        add(name, kind.parameters.size(), [&kind, this](Args a) {
            Arguments arguments;
            for (const Parameter& parameter : kind.parameters)
                arguments.push_back(argument(parameter, a[arguments.size()]));
            post_unchecked(builder_, kind.pack(arguments));
        });
    }

    static Argument argument(const Parameter& parameter, const Expression& given) {
        if (parameter.takes == Parameter::Term) return {{given.term()}};
        if (parameter.takes == Parameter::Choice || parameter.takes == Parameter::Number)
            return {{}, {given.value()}};
        return parameter.takes_terms() ? Argument{given.terms()} : Argument{{}, given.values()};
    }

    void post_table(const Views& terms, const Expression& rows) {
        if (terms.empty() || rows.terms().size() % terms.size() != 0)
            throw std::invalid_argument("the table's rows do not fit its variables");
        if (rows.terms().empty()) return builder_.require(constant(0));
        builder_.post(Op::Table, terms, constant(1), intern(rows));
    }

    static Global cardinality(Args a, const Views& lows, const Views& highs) {
        check_same_length(lows.size(), highs.size(), "the lower and upper bounds");
        std::vector<Occurrences> counts(lows.size());
        for (Index k = 0; k < length(counts); ++k) counts[k] = {lows[k], highs[k]};
        return cardinality_of(a[0].terms(), a[1].values(), counts);
    }

    Builder& builder_;
    std::deque<std::string> names_;
    std::map<std::pair<std::string_view, std::size_t>, Handler> table_;  // by name and arity
    std::map<std::shared_ptr<const Expression::Contents>, Index> interned_;
};

}  // namespace bimodal::detail::flatzinc
