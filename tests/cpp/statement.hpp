// A constraint as the harness takes it: its arguments' ranges, how to post it, and what it means.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "harness.hpp"

namespace bimodal::testing {

using Post = std::function<void(Builder&, const Views&)>;
using Test = std::function<bool(const Tuple&)>;

struct Statement {
    std::vector<Range> ranges;  // of the arguments
    Post post;
    Test is_solution;
    Strength strength = Strength::Sound;
};

/// Puts one argument's variable in the place of another. A Boolean must stay a Boolean.
inline void repeat_a_variable(const Statement& statement, Views& args, Random& random) {
    const Index from = random.below(length(args));
    const Index to = random.below(length(args));
    const auto is_boolean = [&](Index k) {
        return statement.ranges[k].low >= 0 && statement.ranges[k].high <= 1;
    };
    if (!is_boolean(to) && random.chance(0.5)) {
        args[to] = {from, random.chance(0.3) ? -1 : 1, between(random, -2, 2)};
    } else if (!is_boolean(to) || is_boolean(from)) {
        args[to] = args[from];
    }
}

/// Checks a constraint on distinct variables, some of them negated or shifted, at its strength;
/// and again with one variable in two places, under any views, where it need only be sound.
inline void check(int count, const std::function<Statement(Random&)>& state) {
    for (const bool repeats : {false, true}) {
        CAPTURE(repeats);
        check_cases(repeats ? count / 2 : count, [&](Random& random) {
            const Statement statement = state(random);
            Case test{{}, {}, {}, repeats ? Strength::Sound : statement.strength, repeats};
            Views args;
            for (const Range range : statement.ranges) {
                const View arg{length(args), random.chance(0.25) ? -1 : 1,
                               random.chance(0.25) ? between(random, -2, 2) : 0};
                auto& values =
                    test.domains.emplace_back(random_values(random, range.low, range.high, 0.8));
                for (Value& value : values) value = (value - arg.offset) * arg.scale;
                std::ranges::sort(values);
                args.push_back(arg);
            }
            if (repeats) repeat_a_variable(statement, args, random);
            test.post = [=](Builder& builder, const Views& x) {
                Views terms;
                for (const View& arg : args)
                    terms.push_back(builder.affine(x[arg.var], arg.scale, arg.offset));
                statement.post(builder, terms);
            };
            test.is_solution = [=](const Tuple& x) {
                Tuple values;
                for (const View& arg : args) values.push_back(arg.at(x[arg.var]));
                return statement.is_solution(values);
            };
            return test;
        });
    }
}

/// The last argument is the function's result.
inline Post function(Op op, const std::vector<Value>& constants = {}) {
    return [=](Builder& builder, const Views& x) {
        builder.post(op, std::span(x).first(x.size() - 1), x.back(),
                     constants.empty() ? kNone : builder.intern(constants));
    };
}

inline Views part(const Views& x, std::size_t first, std::size_t count) {
    const auto span = std::span(x).subspan(first, count);
    return {span.begin(), span.end()};
}

}  // namespace bimodal::testing
