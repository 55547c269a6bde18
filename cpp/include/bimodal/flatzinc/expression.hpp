// FlatZinc's expressions: the arguments of constraints, and annotations.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/flatzinc/lexer.hpp"
#include "bimodal/model/model_data.hpp"

namespace bimodal::detail::flatzinc {

struct Expression {
    enum Kind : std::uint8_t {
        Term,   // an integer, a Boolean or a variable
        Terms,  // an array of them
        Set,
        List,  // any other array
        Call,  // an annotation, with or without arguments
        Float,
        String,
    };

    // All but a term share their contents, so naming a long array again costs nothing.
    struct Contents {
        Views terms = {};
        ValueSet set = {};  // an empty range is kept as it was written
        std::vector<Expression> items = {};
        std::string_view name = {};  // or the text of a float
    };

    Kind kind = Term;
    View view;
    std::shared_ptr<const Contents> contents = nullptr;

    static Expression holding(Kind kind, Contents contents) {
        return {kind, {}, std::make_shared<const Contents>(std::move(contents))};
    }

    [[nodiscard]] bool is_call(std::string_view name) const {
        return kind == Call && contents->name == name;
    }

    [[nodiscard]] View term() const { return checked_kind(Term, "a variable or a value").view; }
    [[nodiscard]] const Views& terms() const {
        return checked_kind(Terms, "an array of variables or values").contents->terms;
    }

    [[nodiscard]] RangeSpan set() const {
        const ValueSet& ranges = checked_kind(Set, "a set of integers").contents->set;
        return ranges.empty() || ranges[0].low > ranges[0].high ? RangeSpan() : RangeSpan(ranges);
    }

    /// Of a term or a float; only restart annotations ask.
    [[nodiscard]] double number() const {
        if (kind != Float) return static_cast<double>(view.offset);
        return std::strtod(std::string(contents->name).c_str(), nullptr);
    }

    [[nodiscard]] Value value() const { return fixed_value(term()); }

    [[nodiscard]] std::vector<Value> values() const {
        std::vector<Value> numbers(terms().size());
        std::ranges::transform(terms(), numbers.begin(), fixed_value);
        return numbers;
    }

  private:
    static Value fixed_value(const View& term) {
        if (!is_constant(term))
            throw std::invalid_argument("expected a fixed value, found a variable");
        return term.offset;
    }

    const Expression& checked_kind(Kind wanted, const char* description) const {
        if (kind == wanted) return *this;
        throw std::invalid_argument(kind == Float ? "floats are not supported"
                                                  : "expected " + std::string(description));
    }
};

using Expressions = std::vector<Expression>;

class ExpressionReader {
  public:
    static constexpr int kMaxNesting = 200;

    explicit ExpressionReader(Lexer& lexer) : lexer_(lexer) {}

    void define(std::string_view name, Expression value) {
        if (!names_.emplace(name, std::move(value)).second)
            lexer_.fail_at(name, Lexer::quoted(name) + " is declared twice");
    }

    /// Outside annotations, every name must have been declared.
    Expression read(bool in_annotation = false, int depth = 0) {
        if (depth > kMaxNesting)
            lexer_.fail_at(lexer_.peek().text,
                           "nested too deeply: the limit is " + std::to_string(kMaxNesting));
        if (lexer_.accept("[")) return read_array(in_annotation, depth);
        if (lexer_.accept("{")) return read_listed_set();
        if (lexer_.peek().kind == Token::End || lexer_.peek().kind == Token::Symbol)
            lexer_.fail_expecting("an expression");
        const Token token = lexer_.take();
        if (token.kind == Token::Name) return read_named(token.text, in_annotation, depth);
        if (token.kind == Token::String) return {Expression::String, {}};
        if (token.kind == Token::Float) {
            if (lexer_.accept("..")) lexer_.take();
            return Expression::holding(Expression::Float, {.name = token.text});
        }
        if (!lexer_.accept("..")) return {Expression::Term, constant(token.value)};
        return Expression::holding(Expression::Set, {.set = {{token.value, read_integer()}}});
    }

    /// After the opening bracket. A last comma is allowed.
    Expressions read_list(std::string_view closing, bool in_annotation = false, int depth = 0) {
        Expressions items;
        for_each_item(closing, [&] { items.push_back(read(in_annotation, depth + 1)); });
        return items;
    }

    Expressions read_annotations() {
        Expressions annotations;
        while (lexer_.accept("::")) annotations.push_back(read(true));
        return annotations;
    }

    Value read_integer() {
        if (lexer_.peek().kind != Token::Integer) lexer_.fail_expecting("an integer");
        return lexer_.take().value;
    }

  private:
    template <class ReadItem>
    void for_each_item(std::string_view closing, ReadItem read_item) {
        while (!lexer_.accept(closing)) {
            read_item();
            if (lexer_.peek().text != closing) lexer_.expect(",");
        }
    }

    Expression read_array(bool in_annotation, int depth) {
        Expression::Contents contents;
        for_each_item("]", [&] {
            Expression item = read(in_annotation, depth + 1);
            if (item.kind == Expression::Term && contents.items.empty())
                return contents.terms.push_back(item.view);
            for (const View& term : std::exchange(contents.terms, {}))
                contents.items.push_back({Expression::Term, term});
            contents.items.push_back(std::move(item));
        });
        const bool floats = !contents.items.empty() && contents.items[0].kind == Expression::Float;
        const auto kind = contents.items.empty() ? Expression::Terms
                          : floats               ? Expression::Float
                                                 : Expression::List;
        return Expression::holding(kind, std::move(contents));
    }

    Expression read_listed_set() {
        std::vector<Value> values;
        bool floats = false;
        for_each_item("}", [&] {
            floats = floats || lexer_.peek().kind == Token::Float;
            values.push_back(floats ? lexer_.take().value : read_integer());
        });
        return Expression::holding(floats ? Expression::Float : Expression::Set,
                                   {.set = set_of(values)});
    }

    Expression read_named(std::string_view name, bool in_annotation, int depth) {
        if (name == "true" || name == "false")
            return {Expression::Term, constant(name == "true" ? 1 : 0)};
        if (in_annotation && lexer_.accept("(")) {
            return Expression::holding(Expression::Call,
                                       {.items = read_list(")", true, depth), .name = name});
        }
        const auto known = names_.find(name);
        if (known == names_.end()) {
            if (!in_annotation) lexer_.fail_at(name, Lexer::quoted(name) + " is not declared");
            return Expression::holding(Expression::Call, {.name = name});
        }
        if (!lexer_.accept("[")) return known->second;
        const Views& terms = known->second.terms();
        const Value index = read_integer();
        lexer_.expect("]");
        if (index < 1 || index > length(terms))
            lexer_.fail_at(name, "the index is outside the array");
        return {Expression::Term, terms[index - 1]};
    }

    Lexer& lexer_;
    std::unordered_map<std::string_view, Expression> names_;
};

}  // namespace bimodal::detail::flatzinc
