// The constraints on words, tours and counts of values through the harness, and all under a
// condition.
#include <map>
#include <sstream>

#include "statement.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("regular") {
    check(150, [](Random& random) {
        Tuple transitions;
        for (Index k = random.below(14); k > 0; --k)
            transitions.insert(
                transitions.end(),
                {7 * between(random, 0, 2), between(random, -1, 1), 7 * between(random, 0, 2)});
        const Tuple accepting{7 * between(random, 0, 2), 7 * between(random, 0, 2)};
        const Test holds = [=](const Tuple& word) {
            std::set<Value> states{0};
            for (const Value letter : word) {
                std::set<Value> next;
                for (Index k = 0; k < length(transitions); k += 3) {
                    if (states.contains(transitions[k]) && transitions[k + 1] == letter)
                        next.insert(transitions[k + 2]);
                }
                states = next;
            }
            return states.contains(accepting[0]) || states.contains(accepting[1]);
        };
        return Statement{std::vector<Range>(1 + random.below(5), {-1, 2}),
                         [=](Builder& builder, const Views& x) {
                             post(builder, regular_of(x, transitions, 0, accepting));
                         },
                         holds, Strength::Domain};
    });
}

TEST_CASE("run_lengths, of short runs and of long ones") {
    check(120, [](Random& random) {
        const bool is_long = random.chance(0.25);
        const Value low = is_long ? between(random, 16, 18) : between(random, 0, 3);
        const Value high = low + between(random, 0, 2);
        const bool open_ends = random.chance(0.5);
        std::vector<Range> ranges(is_long ? 21 : 1 + random.below(7), {0, 1});
        for (Index k = 4; is_long && k < 18; ++k) ranges[k].low = 1;
        const Test holds = [=](const Tuple& x) {
            std::string text = open_ends ? "|" : " ";
            for (const Value boolean : x) text += boolean == 1 ? 'x' : ' ';
            std::istringstream runs(text + text[0]);
            for (std::string run; runs >> run;) {
                const Value size = std::ranges::count(run, 'x');
                if (size > high || (size < low && run.find('|') == std::string::npos)) return false;
            }
            return true;
        };
        return Statement{ranges,
                         [=](Builder& builder, const Views& x) {
                             post(builder, run_lengths_of(x, low, high, open_ends));
                         },
                         holds};
    });
}

TEST_CASE("forbidden rows, among few values and among many") {
    check(150, [](Random& random) {
        const Index width = 1 + random.below(3);
        const bool is_wide = width == 3 && random.chance(0.5);
        Sets rows(1 + random.below(10), Tuple(width));
        Tuple entries;
        for (Tuple& row : rows) {
            for (Value& entry : row) entries.push_back(entry = between(random, -1, 1));
        }
        return Statement{std::vector<Range>(width, {-1, is_wide ? 7 : 1}),
                         [=](Builder& builder, const Views& x) {
                             post(builder, forbidden_rows_of(x, entries, rows.size()));
                         },
                         [=](const Tuple& x) { return std::ranges::count(rows, x) == 0; },
                         is_wide ? Strength::Sound : Strength::Domain};
    });
}

TEST_CASE("subcircuit") {
    check(120, [](Random& random) {
        const Index count = 1 + random.below(5);
        const Test holds = [=](const Tuple& next) {
            std::set<std::set<Value>> cycles;
            for (Value start = 0; start < count; ++start) {
                std::set<Value> seen;
                Value v = start;
                while (v >= 0 && v < count && seen.insert(v).second) v = next[v];
                if (v != start) return false;
                if (seen.size() > 1) cycles.insert(seen);
            }
            return cycles.size() <= 1;
        };
        return Statement{std::vector<Range>(count, {count < 4 ? -1 : 0, count - 1}),
                         [](Builder& builder, const Views& x) { post(builder, subcircuit_of(x)); },
                         holds};
    });
}

TEST_CASE("count_distinct and bin_loads") {
    check(80, [](Random& random) {
        std::vector<Range> ranges(1 + random.below(4), {-1, 2});
        ranges.push_back({0, 4});
        return Statement{ranges, function(Op::CountDistinct), [](const Tuple& x) {
                             return std::cmp_equal(std::set(x.begin(), x.end() - 1).size(),
                                                   x.back());
                         }};
    });
    check(60, [](Random& random) {
        const Tuple sizes{between(random, -1, 3), between(random, 0, 3), between(random, 1, 2)};
        std::vector<Range> ranges(3, {0, between(random, 1, 2)});
        ranges.resize(5, {0, 4});
        const Post state = [=](Builder& builder, const Views& x) {
            const Views loads = builder.bin_loads(
                part(x, 0, 3), constants_by(3, [&](Value k) { return sizes[k]; }), 2);
            for (const Index bin : {0, 1})
                builder.require(builder.compare(loads[bin], Comparison::Equal, x[3 + bin]));
        };
        const Test holds = [=](const Tuple& x) {
            std::map<Value, Value> loads;
            for (Index item = 0; item < 3; ++item) loads[x[item]] += sizes[item];
            return loads[0] == x[3] && loads[1] == x[4];
        };
        return Statement{ranges, state, holds};
    });
}

TEST_CASE("AllDifferent under a condition, which may also say whether it holds") {
    check(100, [](Random& random) {
        const bool exact = random.chance(0.5);
        std::vector<Range> ranges(3, {0, between(random, 1, 3)});
        ranges.push_back({0, 1});
        const Post state = [=](Builder& builder, const Views& x) {
            post(builder, Global{Op::AllDifferent,
                                 part(x, 0, 3),
                                 {},
                                 exact ? kExactCondition : std::uint8_t{0},
                                 x[3]});
        };
        const Test holds = [=](const Tuple& x) {
            const bool differ = x[0] != x[1] && x[0] != x[2] && x[1] != x[2];
            return x[3] == 1 ? differ : !exact || !differ;
        };
        return Statement{ranges, state, holds};
    });
}

TEST_CASE("AllDifferent stays GAC with one wide term, or a common scale") {
    check_cases(40, [](Random& random) {
        Sets domains;
        for (Value k = 0; k < 8; ++k)
            domains.push_back(k < 4 ? random_values(random, 0, 4, 0.7) : Tuple{k + 1});
        domains.push_back(random_values(random, 0, 10, 0.7));
        domains.back().push_back(1000);
        const Value scale = std::array{1, 3, -2}[random.below(3)];
        const Post state = [=](Builder& builder, Views x) {
            for (View& term : x) term = builder.affine(term, scale, 1);
            post(builder, Global{Op::AllDifferent, x});
        };
        return Case{domains, state,
                    [](const Tuple& x) { return std::set(x.begin(), x.end()).size() == x.size(); },
                    Strength::Domain};
    });
}

TEST_CASE("keys of pairs stay GAC while an AllDifferent takes their totals") {
    check_cases(60, [](Random& random) {
        // Steps that lie words apart keep the keys' bounds lazy, so that totals go in bulk.
        const Value scale = std::array{40, 63, 70}[random.below(3)];
        const Value offset = between(random, -3, 3);
        const Tuple totals = {
            0, 1, 2, scale, scale + 1, scale + 2, 2 * scale, 2 * scale + 1, 2 * scale + 2};
        Sets domains{random_values(random, 0, 2, 0.9), random_values(random, 0, 2, 0.9)};
        domains.insert(domains.end(), 3, totals);
        for (Index k = 2; k < length(domains); ++k) {
            for (Value& total : domains[k]) total += offset;
        }
        const Post state = [=](Builder& builder, const Views& x) {
            const Views sum{builder.affine(x[0], scale, offset), x[1], x[2].negated()};
            builder.post(Op::IsZero, sum, constant(1));
            post(builder, Global{Op::AllDifferent, part(x, 2, 3)});
        };
        const Test holds = [=](const Tuple& x) {
            return x[2] == x[0] * scale + x[1] + offset &&
                   std::set(x.begin() + 2, x.end()).size() == 3;
        };
        return Case{domains, state, holds, Strength::Domain};
    });
}

}  // namespace
}  // namespace bimodal::testing
