// Each constraint through the harness, at the strength that the docs claim for it.
#include <cmath>
#include <numeric>

#include "statement.hpp"

#include "bimodal/constraints/arithmetic/boolean_sum.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("linear constraints, plain and reified") {
    check(600, [](Random& random) {
        const Index count = 1 + random.below(4);
        const bool equality = random.chance(0.5);
        const bool units = random.chance(0.5);
        const Range boolean = std::array{Range{0, 1}, Range{1, 1}, Range{0, 0}}[random.below(3)];
        // A huge factor takes the sum past 64 bits, and one odd term keeps it from being divided
        // out.
        const Value factor = !units && random.chance(0.3) ? Value{1} << 58 : 1;
        Tuple weights(count);
        for (Value& weight : weights)
            weight = (units ? 1 : between(random, 1, 3)) * factor * (random.chance(0.5) ? 1 : -1);
        weights[0] += factor > 1 ? 1 : 0;
        const Value offset = between(random, -4, 4);
        Statement statement{std::vector<Range>(count, {-3, 3}), {}, {}};
        statement.ranges.push_back(boolean);
        statement.post = [=](Builder& builder, const Views& x) {
            Views terms{constant(offset)};
            for (Index k = 0; k < count; ++k) terms.push_back(builder.affine(x[k], weights[k], 0));
            builder.post(equality ? Op::IsZero : Op::AtMostZero, terms, x.back());
        };
        statement.is_solution = [=](const Tuple& x) {
            Wide sum = offset;
            for (Index k = 0; k < count; ++k) sum += Wide{weights[k]} * x[k];
            return x.back() == ((equality ? sum == 0 : sum <= 0) ? 1 : 0);
        };
        if (!equality || boolean == Range{0, 0} || (count <= 2 && factor == 1)) {
            statement.strength = Strength::Domain;
        } else if (units && boolean == Range{1, 1}) {
            statement.strength = Strength::Bounds;
        }
        return statement;
    });
}

TEST_CASE("long sums of truths") {
    check_cases(60, [](Random& random) {
        const Index count = BooleanSum::kWorthwhile + 1;
        const bool equality = random.chance(0.6);
        const Value most = random.chance(0.5) ? 1 : 6;
        Case test;
        Tuple weights;
        Value offset = between(random, -2, 2);
        for (Index k = 0; k < count; ++k) {
            const Value low = between(random, -2, 2);
            const bool wider = k == 3 && random.chance(0.7);
            test.domains.push_back(wider ? random_values(random, -3, 3, 0.6) : Tuple{low, low + 1});
            weights.push_back(between(random, 1, most) * (random.chance(0.5) ? 1 : -1));
            offset -= weights[k] * test.domains[k][random.below(test.domains[k].size())];
        }
        test.domains.push_back(std::array<Tuple, 4>{{{0, 1}, {0}, {1}, {1}}}[random.below(4)]);
        test.post = [=](Builder& builder, const Views& x) {
            Views terms{constant(offset)};
            for (Index k = 0; k < count; ++k) terms.push_back(builder.affine(x[k], weights[k], 0));
            builder.post(equality ? Op::IsZero : Op::AtMostZero, terms, x.back());
        };
        test.is_solution = [=](const Tuple& x) {
            const Value sum = std::inner_product(weights.begin(), weights.end(), x.begin(), offset);
            return x.back() == ((equality ? sum == 0 : sum <= 0) ? 1 : 0);
        };
        if (!equality) test.strength = Strength::Domain;
        if (equality && most == 1 && test.domains.back() == Tuple{1})
            test.strength = Strength::Bounds;
        return test;
    });
}

TEST_CASE("a sum of three keeps its holes under all_different") {
    check(300, [](Random& random) {
        const Value weight = random.chance(0.7) ? -1 : between(random, 1, 3);
        const Value far = random.chance(0.2) ? 60 : 5;
        const Post post_sum = [=](Builder& builder, const Views& x) {
            builder.post(Op::Sum, std::array{x[0], builder.affine(x[1], weight, 0)}, x[2]);
            post(builder, all_different_of({x[2], constant(1000)}, Algorithm::Auto, {}));
        };
        return Statement{{{-2, far}, {-3, 4}, {-8, far + 6}},
                         post_sum,
                         [=](const Tuple& x) { return x[0] + weight * x[1] == x[2]; },
                         Strength::Domain};
    });
}

TEST_CASE("a product of two views of one variable") {
    check(400, [](Random& random) {
        const auto factor = [&] {
            return View{0, between(random, 1, 3) * (random.chance(0.5) ? 1 : -1),
                        between(random, -6, 6)};
        };
        const View a = factor();
        const View b = factor();
        const Post post_product = [=](Builder& builder, const Views& x) {
            builder.post(Op::Times,
                         std::array{builder.affine(x[0], a.scale, a.offset),
                                    builder.affine(x[0], b.scale, b.offset)},
                         x[1]);
        };
        const Value low = between(random, -60, 30);
        return Statement{{{-6, 6}, {low, low + between(random, 0, 70)}},
                         post_product,
                         [=](const Tuple& x) { return a.at(x[0]) * b.at(x[0]) == x[1]; }};
    });
}

TEST_CASE("an equation whose bounds creep") {
    check(60, [](Random& random) {
        const Value step = between(random, 2, 4);
        const Post post_sum = [=](Builder& builder, const Views& x) {
            builder.post(Op::Sum,
                         std::array{builder.affine(x[0], step, 0), builder.affine(x[1], -step, 0)},
                         x[2]);
        };
        return Statement{{{0, 70}, {0, 70}, {1, step}}, post_sum, [=](const Tuple& x) {
                             return step * (x[0] - x[1]) == x[2];
                         }};
    });
}

TEST_CASE("disjunction") {
    check(200, [](Random& random) {
        return Statement{std::vector<Range>(1 + random.below(6), {0, 1}), function(Op::Or),
                         [](const Tuple& x) {
                             return x.back() == (std::count(x.begin(), x.end() - 1, 1) > 0 ? 1 : 0);
                         },
                         Strength::Domain};
    });
}

TEST_CASE("membership") {
    check(200, [](Random& random) {
        const Tuple members = random_values(random, -5, 5, 0.5);
        Tuple ends;
        for (const Range range : set_of(members)) ends.insert(ends.end(), {range.low, range.high});
        return Statement{{{-6, 6}, {0, 1}},
                         function(Op::Member, ends),
                         [=](const Tuple& x) { return x[1] == std::ranges::count(members, x[0]); },
                         Strength::Domain};
    });
}

TEST_CASE("several truths about one variable") {
    check(200, [](Random& random) {
        const Tuple values{between(random, -2, 2), between(random, -2, 2), between(random, -2, 2)};
        const Post post_booleans = [=](Builder& builder, const Views& x) {
            for (Index k = 0; k < 3; ++k)
                builder.post(Op::IsZero, std::array{x[3], constant(-values[k])}, x[k]);
        };
        const Test holds = [=](const Tuple& x) {
            return std::ranges::all_of(std::array{0, 1, 2},
                                       [&](int k) { return x[k] == (x[3] == values[k] ? 1 : 0); });
        };
        return Statement{{{0, 1}, {0, 1}, {0, 1}, {-2, 2}}, post_booleans, holds, Strength::Domain};
    });
}

TEST_CASE("product, absolute value, maximum and power") {
    check(200, [](Random& /*random*/) {
        return Statement{{{-4, 5}, {-5, 4}, {-12, 12}}, function(Op::Times), [](const Tuple& x) {
                             return x[0] * x[1] == x[2];
                         }};
    });
    check(200, [](Random& /*random*/) {
        return Statement{{{-6, 8}, {-2, 7}},
                         function(Op::Abs),
                         [](const Tuple& x) { return std::abs(x[0]) == x[1]; },
                         Strength::Domain};
    });
    check(200, [](Random& random) {
        return Statement{
            std::vector<Range>(2 + random.below(3), {-3, 3}), function(Op::Max),
            [](const Tuple& x) { return *std::max_element(x.begin(), x.end() - 1) == x.back(); },
            Strength::Bounds};
    });
    check(100, [](Random& /*random*/) {
        const Test holds = [](const Tuple& x) {
            return std::trunc(std::pow(x[0], x[1])) == static_cast<double>(x[2]);
        };
        return Statement{{{-3, 3}, {-2, 3}, {-9, 9}}, function(Op::Power), holds, Strength::Domain};
    });
}

TEST_CASE("division and remainder, pair by pair and decomposed") {
    check(220, [](Random& random) {
        const Op op =
            std::array{Op::FloorDiv, Op::FloorMod, Op::TruncDiv, Op::TruncMod}[random.below(4)];
        const bool small = random.chance(0.8);
        const Value divisor = between(random, -6, 6);
        const Range divisors = random.chance(0.3) ? Range{divisor, divisor} : Range{-6, 6};
        const Test holds = [=](const Tuple& x) {
            if (x[1] == 0) return false;
            const double exact = static_cast<double>(x[0]) / static_cast<double>(x[1]);
            const auto quotient =
                static_cast<Value>(op <= Op::FloorMod ? std::floor(exact) : std::trunc(exact));
            return x[2] ==
                   (op == Op::FloorDiv || op == Op::TruncDiv ? quotient : x[0] - quotient * x[1]);
        };
        return Statement{{small ? Range{-9, 9} : Range{-80, 80}, divisors, {-5, 5}},
                         function(op),
                         holds,
                         small ? Strength::Domain : Strength::Sound};
    });
}

Statement look_up_statement(Random& random, Index entry_count, Value reach, Range index) {
    Tuple entries(entry_count);
    for (Value& entry : entries) entry = between(random, -reach, reach);
    const Test holds = [=](const Tuple& x) {
        return x[0] >= 0 && x[0] < length(entries) && entries[x[0]] == x[1];
    };
    return {{index, {-4, 4}}, function(Op::Element, entries), holds, Strength::Domain};
}

TEST_CASE("element") {
    check(30, [](Random& random) {
        return look_up_statement(random, 65 + random.below(100), 5, {-2, 150});
    });
    check(200, [](Random& random) {
        return look_up_statement(random, 1 + random.below(7), 3, {-2, 8});
    });
    check(200, [](Random& /*random*/) {
        const Test holds = [](const Tuple& x) {
            return x[0] >= 0 && x[0] < 3 && x[1 + x[0]] == x[4];
        };
        return Statement{{{-1, 3}, {-2, 1}, {0, 3}, {-1, 2}, {-2, 3}},
                         function(Op::Element),
                         holds,
                         Strength::Domain};
    });
    check(200, [](Random& random) {
        Views entries(12);
        for (View& entry : entries) entry = constant(between(random, -4, 4));
        const Post post_element = [=](Builder& builder, const Views& x) {
            const View place = builder.offset(x[0], x[1], 3, 4);
            builder.require(builder.compare(builder.elements(entries, {&place, 1})[0],
                                            Comparison::Equal, x[2]));
        };
        const Test holds = [=](const Tuple& x) {
            return x[0] >= 0 && x[0] < 3 && x[1] >= 0 && x[1] < 4 &&
                   entries[x[0] * 4 + x[1]].offset == x[2];
        };
        return Statement{{{-1, 3}, {-1, 4}, {-4, 4}}, post_element, holds, Strength::Domain};
    });
}

Statement table_statement(Random& random, Index arity, Index row_count, Value reach) {
    Tuple entries;
    std::set<Tuple> rows;
    for (Index r = 0; r < row_count; ++r) {
        Tuple row(arity);
        for (Index k = 0; k < arity; ++k)
            row[k] = k == 0 ? between(random, -reach, reach) : between(random, -3, 3);
        entries.insert(entries.end(), row.begin(), row.end());
        rows.insert(row);
    }
    std::vector<Range> ranges(arity, {-3, 2});
    ranges[0] = {-3, 6};
    return {
        ranges,
        [=](Builder& builder, const Views& x) { post(builder, table_of(x, entries, row_count)); },
        [=](const Tuple& x) { return rows.contains(x); }, Strength::Domain};
}

TEST_CASE("table") {
    check(200, [](Random& random) {
        return table_statement(random, 1 + random.below(4), random.below(200), 4);
    });
    check(40, [](Random& random) { return table_statement(random, 3, 2500, 400); });
}

TEST_CASE("lex_less_equal") {
    check(300, [](Random& random) {
        const Index first = 1 + random.below(3);
        const Index second = random.chance(0.8) ? first : random.below(4);
        return Statement{std::vector<Range>(first + second, {-1, 1}),
                         [=](Builder& builder, const Views& x) {
                             post(builder, lex_of(part(x, 0, first), part(x, first, second)));
                         },
                         [=](const Tuple& x) {
                             return Tuple(x.begin(), x.begin() + first) <=
                                    Tuple(x.begin() + first, x.end());
                         },
                         Strength::Domain};
    });
}

TEST_CASE("cumulative") {
    check(300, [](Random& random) {
        std::vector<Range> ranges(3, {-2, 2});
        for (Index k = 0; k < 7; ++k) {
            const Value amount = between(random, 0, 3);
            ranges.push_back({random.chance(0.3) ? amount - 1 : amount, amount == 1 ? 2 : amount});
        }
        const Test holds = [](const Tuple& x) {
            if (*std::min_element(x.begin() + 3, x.end()) < 0) return false;
            for (Value time = -6; time < 10; ++time) {
                Value load = 0;
                for (Index t = 0; t < 3; ++t)
                    load += x[t] <= time && time < x[t] + x[3 + t] ? x[6 + t] : 0;
                if (load > x[9]) return false;
            }
            return true;
        };
        return Statement{ranges,
                         [](Builder& builder, const Views& x) {
                             post(builder,
                                  cumulative_of(part(x, 0, 3), part(x, 3, 3), part(x, 6, 3), x[9]));
                         },
                         holds};
    });
}

TEST_CASE("cumulative moves a start past a compulsory part") {
    Builder builder;
    const Views starts{builder.edit().add_variable(Range{2, 3}),
                       builder.edit().add_variable(Range{1, 20}),
                       builder.edit().add_variable(Range{-9, 5})};
    post(builder, cumulative_of(starts, Views{constant(4), constant(3), constant(3)},
                                Views(3, constant(2)), constant(3)));
    Watchdog watchdog;
    const Posted compiled(builder.data(), watchdog);
    REQUIRE(compiled.engine().start());
    CHECK(compiled.engine().store().min(compiled.locate(starts[1])) == 6);
    CHECK(compiled.engine().store().max(compiled.locate(starts[2])) == 0);
}

/// The domains that the general filter leaves, from a fresh start.
Sets filtered_afresh(const Sets& domains, const std::vector<Quota>& quotas) {
    std::vector<ValueSet> sets;
    std::vector<DomainSpec> specs;
    Views terms;
    for (const Tuple& values : domains) {
        specs.push_back({sets.emplace_back(set_of(values)), Representation::Bitset});
        terms.push_back({length(terms)});
    }
    Watchdog watchdog;
    Engine engine(specs, watchdog);
    engine.post<Cardinality>(terms, quotas);
    return engine.start() ? values_in(engine.store(), terms) : Sets(domains.size());
}

TEST_CASE("the two filters of global_cardinality agree on larger cases") {
    for (int seed = 0; seed < seeds(400); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Index width = seed % 20 == 0 ? WordCardinality::kMostValues : 2 + random.below(9);
        const Value load = 1 + random.below(3);
        std::vector<Quota> quotas(width);
        for (Value value = 0; value < width; ++value)
            quotas[value] = {value, {load - random.below(3) / 2, load + random.below(3) / 2}, {}};
        Builder builder;
        Sets domains;
        Views terms;
        while (length(terms) < width * load) {
            domains.push_back(
                random_values(random, 0, width - (random.chance(0.1) ? 0 : 1), 3.0 / width));
            terms.push_back(builder.edit().add_variable(set_of(domains.back())));
        }
        Watchdog watchdog;
        const Posted compiled(builder.data(), watchdog);
        for (View& term : terms) term = compiled.locate(term);
        compiled.engine().post<WordCardinality>(compiled.engine().store(), terms, quotas);
        Walk(
            compiled.engine(), terms, [&](const Sets& now) { return filtered_afresh(now, quotas); },
            Strength::Domain, random)
            .run(domains, 40);
    }
}

TEST_CASE("global_cardinality") {
    check(500, [](Random& random) {
        const Index count = 1 + random.below(5);
        Tuple values(random.below(5));
        std::vector<Range> times;
        for (Value& value : values) {
            value = between(random, -2, 2);
            const Value low = between(random, -1, 2) / 2 + (random.chance(0.2) ? 1 : 0);
            times.push_back({low, low + between(random, 0, 2)});
        }
        const Index counted = random.chance(0.6) ? 0 : std::min(2, length(values));
        Statement statement{std::vector<Range>(count, {-2, 1}),
                            {},
                            {},
                            counted == 0 ? Strength::Domain : Strength::Sound};
        statement.ranges.resize(count + counted, {-1, 3});
        statement.post = [=](Builder& builder, const Views& x) {
            std::vector<detail::Occurrences> counts;
            counts.reserve(values.size());
            for (Index k = 0; k < length(values); ++k) {
                counts.push_back({k < counted ? x[count + k] : constant(times[k].low),
                                  k < counted ? x[count + k] : constant(times[k].high)});
            }
            post(builder, cardinality_of(part(x, 0, count), values, counts));
        };
        statement.is_solution = [=](const Tuple& x) {
            for (Index k = 0; k < length(values); ++k) {
                const Value seen = std::count(x.begin(), x.begin() + count, values[k]);
                if (k < counted ? seen != x[count + k]
                                : seen < times[k].low || seen > times[k].high)
                    return false;
            }
            return true;
        };
        return statement;
    });
}

TEST_CASE("inverse") {
    check(150, [](Random& random) {
        const Index count = 1 + random.below(random.chance(0.2) ? 4 : 3);
        const Test holds = [=](const Tuple& x) {
            for (Index i = 0; i < count; ++i) {
                if (x[i] < 0 || x[i] >= count || x[count + x[i]] != i) return false;
            }
            return true;
        };
        return Statement{
            std::vector<Range>(std::size_t{2} * count, {count < 4 ? -1 : 0, count - 1}),
            [=](Builder& builder, const Views& x) {
                post(builder, inverse_of(part(x, 0, count), part(x, count, count)));
            },
            holds, Strength::Domain};
    });
}

TEST_CASE("circuit") {
    check(150, [](Random& random) {
        const Index count = 1 + random.below(6);
        const Test holds = [=](const Tuple& x) {
            Value node = 0;
            for (Index step = 1; step <= count; ++step) {
                node = x[node];
                if (node < 0 || node >= count || (node == 0) != (step == count)) return false;
            }
            return true;
        };
        return Statement{std::vector<Range>(count, {count < 5 ? -1 : 0, count - 1}),
                         [](Builder& builder, const Views& x) { post(builder, circuit_of(x)); },
                         holds};
    });
}

TEST_CASE("circuit fails without search on two cliques joined one way") {
    Builder builder;
    Views successors;
    for (Index v = 0; v < 8; ++v)
        successors.push_back(builder.edit().add_variable(Range{v < 4 ? 0 : 4, 7}));
    post(builder, circuit_of(successors));
    Watchdog watchdog;
    CHECK(!Posted(builder.data(), watchdog).engine().start());
}

}  // namespace
}  // namespace bimodal::testing
