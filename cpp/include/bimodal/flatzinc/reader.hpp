// Reads a FlatZinc file into a model, item by item and in linear time.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "bimodal/flatzinc/annotations.hpp"
#include "bimodal/flatzinc/builtins.hpp"
#include "bimodal/flatzinc/output.hpp"

namespace bimodal::detail::flatzinc {

struct Problem {
    Builder builder;
    Settings settings;  // what the solve item's annotations ask for
    std::vector<Output> outputs;
    std::vector<VarId> open;  // the variables that were declared without bounds
};

class Reader {
  public:
    Reader(std::string_view text, Problem& problem)
        : problem_(problem), lexer_(text), expressions_(lexer_), builtins_(problem.builder) {}

    /// Throws SyntaxError, or Stopped.
    void read(Watchdog& watchdog) {
        bool solved = false;
        while (lexer_.peek().kind != Token::End) {
            const std::string_view start = lexer_.peek().text;
            if (solved) lexer_.fail_at(start, "the solve item must be the last");
            try {
                solved = read_item();
            } catch (const std::logic_error& error) {
                lexer_.fail_at(start, error.what());
            } catch (const std::overflow_error& error) {
                lexer_.fail_at(start, error.what());
            }
            lexer_.expect(";");
            watchdog.spend(lexer_.peek().text.data() - start.data());
        }
        if (!solved) lexer_.fail_expecting("a solve item");
    }

  private:
    struct Type {
        std::optional<Value> array_length;
        std::optional<ValueSet> domain;
        bool variable = false;
        bool boolean = false;
    };

    /// Returns whether it was the solve item.
    bool read_item() {
        if (lexer_.accept("solve")) {
            read_solve();
            return true;
        }
        if (lexer_.accept("constraint")) {
            const std::string_view name = read_name();
            lexer_.expect("(");
            builtins_.post(name, expressions_.read_list(")"));
            expressions_.read_annotations();
        } else if (lexer_.accept("predicate")) {
            while (lexer_.peek().kind != Token::End && lexer_.peek().text != ";") lexer_.take();
        } else {
            read_declaration();
        }
        return false;
    }

    std::string_view read_name() {
        if (lexer_.peek().kind != Token::Name) lexer_.fail_expecting("a name");
        return lexer_.take().text;
    }

    void read_solve() {
        for (const Expression& annotation : expressions_.read_annotations())
            read_solve_annotation(annotation, problem_.settings);
        if (lexer_.accept("satisfy")) return;
        const bool maximise = lexer_.accept("maximize");
        if (!maximise && !lexer_.accept("minimize"))
            lexer_.fail_expecting("satisfy, minimize or maximize");
        problem_.builder.edit().objective = {expressions_.read().term(), maximise};
    }

    Type read_type() {
        Type type;
        if (lexer_.accept("array")) {
            for (const char* text : {"[", "1", ".."}) lexer_.expect(text);
            type.array_length = std::max<Value>(expressions_.read_integer(), 0);
            for (const char* text : {"]", "of"}) lexer_.expect(text);
        }
        type.variable = lexer_.accept("var");
        if (lexer_.accept("set")) {
            // MiniZinc 2.6 leaves an empty array of them in place.
            if (type.variable && type.array_length != 0)
                throw std::invalid_argument(
                    "set variables are not supported: compile with Bimodal's MiniZinc library, "
                    "which turns them into Booleans");
            lexer_.expect("of");
        }
        const Token first = lexer_.peek();
        if (type.variable && (first.text == "float" || first.kind == Token::Float))
            throw std::invalid_argument(
                "floats are not supported: Bimodal solves integer and Boolean models");
        type.boolean = lexer_.accept("bool");
        if (type.boolean) {
            type.domain = ValueSet{{0, 1}};
        } else if (first.kind == Token::Integer || first.text == "{") {
            const Expression written = expressions_.read();
            type.domain = ValueSet(written.set().begin(), written.set().end());
        } else if (!lexer_.accept("int") && !lexer_.accept("float")) {
            lexer_.fail_expecting("a type, a constraint or a solve item");
        }
        return type;
    }

    void read_declaration() {
        const Type type = read_type();
        lexer_.expect(":");
        const std::string_view name = read_name();
        const Expressions annotations = expressions_.read_annotations();
        Expression value;
        if (lexer_.accept("=")) {
            value = expressions_.read();
            if (type.variable) check_assigned(type, value);
        } else if (!type.variable) {
            lexer_.fail_expecting("'='");
        } else if (type.array_length) {
            problem_.builder.data().check_room_for_nodes(*type.array_length);
            Views terms(*type.array_length);
            for (View& term : terms) term = add_variable(type, annotations);
            value = Expression::holding(Expression::Terms, {.terms = std::move(terms)});
        } else {
            value.view = add_variable(type, annotations);
        }
        for (const Expression& annotation : annotations)
            note_output(annotation, name, value, type.boolean);
        expressions_.define(name, std::move(value));
    }

    View add_variable(const Type& type, const Expressions& annotations) {
        const bool helper = std::ranges::any_of(annotations, [](const Expression& annotation) {
            return annotation.is_call("var_is_introduced") || annotation.is_call("is_defined_var");
        });
        const auto kind = helper ? Node::Helper : Node::Variable;
        ModelData& model = problem_.builder.edit();
        const auto is_open = [](Range range) {
            return range.low == -kMaxValue || range.high == kMaxValue;
        };
        if (type.domain && std::ranges::none_of(*type.domain, is_open))
            return model.add_variable(*type.domain, kind);
        const View x = model.add_variable(Range{-kMaxValue, kMaxValue}, kind);
        problem_.open.push_back(x.var);
        if (type.domain) builtins_.post_member(x, *type.domain, constant(1));
        return x;
    }

    /// Another name for variables or values, which must still lie in the declared domain.
    void check_assigned(const Type& type, const Expression& value) {
        const Views terms = type.array_length ? value.terms() : Views{value.term()};
        if (type.array_length)
            check_same_length(*type.array_length, terms.size(), "an array and its index set");
        for (const View& term : terms) {
            const Range bounds = problem_.builder.data().bounds_of(term);
            const bool open = std::ranges::binary_search(problem_.open, term.var);
            if (!type.domain ||
                (!open && intersection_of({&bounds, 1}, *type.domain) == ValueSet{bounds}))
                continue;
            builtins_.post_member(term, *type.domain, constant(1));
        }
    }

    void note_output(const Expression& annotation, std::string_view name, const Expression& value,
                     bool boolean) {
        Output output{std::string(name), {}, {}, boolean};
        if (annotation.is_call("output_var")) {
            output.terms = {value.term()};
        } else if (annotation.is_call("output_array")) {
            const Expressions& args = annotation.contents->items;
            if (args.size() != 1 || args[0].kind != Expression::List)
                throw std::invalid_argument("output_array takes a list of index sets");
            output.terms = value.terms();
            for (const Expression& axis : args[0].contents->items)
                output.axes.push_back(axis.set().empty() ? Range{1, 0} : axis.set()[0]);
        } else {
            return;
        }
        for (const View& term : output.terms) {
            if (!is_constant(term)) problem_.builder.edit().nodes[term.var].kind = Node::Variable;
        }
        problem_.outputs.push_back(std::move(output));
    }

    Problem& problem_;
    Lexer lexer_;
    ExpressionReader expressions_;
    Builtins builtins_;
};

}  // namespace bimodal::detail::flatzinc
