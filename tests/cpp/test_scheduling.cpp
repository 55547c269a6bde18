// Tasks and rectangles through the harness.
#include "statement.hpp"

namespace bimodal::testing {
namespace {

/// Mostly one value, and now and then a choice that may include 0 or less.
Range some_size(Random& random) {
    const Value size = between(random, 1, 3);
    return random.chance(0.75) ? Range{size, size} : Range{between(random, -1, size), size};
}

Range some_presence(Random& random) { return {random.chance(0.7) ? 1 : 0, 1}; }

bool runs_at(Value start, Value duration, Value time) {
    return start <= time && time < start + duration;
}

TEST_CASE("no_overlap") {
    check(250, [](Random& random) {
        const Index count = 2 + random.below(3);
        std::vector<Range> ranges;
        for (Index t = 0; t < count; ++t) {
            const Value release = between(random, -2, 1);
            ranges.push_back({release, release + between(random, 1, count + 2)});
        }
        for (Index t = 0; t < count; ++t) ranges.push_back(some_size(random));
        for (Index t = 0; t < count; ++t) ranges.push_back(some_presence(random));
        const Test holds = [=](const Tuple& x) {
            if (*std::min_element(x.begin() + count, x.end()) < 0) return false;
            for (Value time = -10; time < 20; ++time) {
                Value running = 0;
                for (Index t = 0; t < count; ++t)
                    running += runs_at(x[t], x[count + t], time) ? x[2 * count + t] : 0;
                if (running > 1) return false;
            }
            return true;
        };
        const Post state = [=](Builder& builder, const Views& x) {
            post(builder, no_overlap_of(part(x, 0, count), part(x, count, count),
                                        part(x, 2 * count, count)));
        };
        return Statement{ranges, state, holds};
    });
}

TEST_CASE("no_overlap whose durations follow a start or a presence") {
    check(150, [](Random& random) {
        constexpr Index kCount = 4;
        std::vector<Range> ranges;
        for (Index t = 0; t < kCount; ++t) {
            const Value release = between(random, 0, 4);
            ranges.push_back({release, release + between(random, 2, 4)});
        }
        for (Index t = 0; t < kCount; ++t) ranges.push_back({random.below(2), 1});
        Views durations;  // over the positions of the terms
        for (Index t = 0; t < kCount; ++t) {
            const Index place = random.chance(0.5) ? kCount + t : random.below(2 * kCount);
            durations.push_back(
                {place, place < kCount ? 1 : between(random, 1, 4), between(random, 0, 2)});
        }
        const Test holds = [=](const Tuple& x) {
            if (std::ranges::any_of(durations,
                                    [&](const View& own) { return own.at(x[own.var]) < 0; }))
                return false;
            for (Value time = -10; time < 20; ++time) {
                Value running = 0;
                for (Index t = 0; t < kCount; ++t) {
                    if (runs_at(x[t], durations[t].at(x[durations[t].var]), time))
                        running += x[kCount + t];
                }
                if (running > 1) return false;
            }
            return true;
        };
        const Post state = [=](Builder& builder, const Views& x) {
            Views own;
            for (const auto [place, scale, offset] : durations)
                own.push_back(builder.affine(x[place], scale, offset));
            post(builder, no_overlap_of(part(x, 0, kCount), own, part(x, kCount, kCount)));
        };
        return Statement{ranges, state, holds};
    });
}

/// The bounds of each start after propagation at the root.
std::vector<Range> starts_left(const std::vector<Range>& ranges,
                               const std::function<Global(const Views&)>& make) {
    Builder builder;
    Views starts;
    for (const Range range : ranges) starts.push_back(builder.edit().add_variable(range));
    post(builder, make(starts));
    Watchdog watchdog;
    const Posted compiled(builder.data(), watchdog);
    REQUIRE(compiled.engine().start());
    std::vector<Range> left;
    for (const View& start : starts)
        left.push_back(compiled.engine().store().bounds(compiled.locate(start).var));
    return left;
}

TEST_CASE("a task that cannot join a set comes after it, also in a cumulative of one at a time") {
    // No pair shows this: each of the first two could follow the third.
    const std::vector<Range> ranges{{1, 6}, {1, 7}, {0, 20}};
    const Views durations{constant(4), constant(3), constant(4)};
    CHECK(starts_left(ranges, [&](const Views& starts) {
              return no_overlap_of(starts, durations, Views(3, constant(1)));
          })[2] == Range{8, 20});
    CHECK(starts_left(ranges, [&](const Views& starts) {
              return cumulative_of(starts, durations, Views(3, constant(3)), constant(5));
          })[2] == Range{8, 20});
}

TEST_CASE("tasks that are sure to run take one truth for a pair") {
    constexpr Index kCount = 10;
    Builder builder;
    Views starts;
    for (Index t = 0; t < kCount; ++t) starts.push_back(builder.edit().add_variable({0, 100}));
    post(builder, no_overlap_of(starts, Views(kCount, constant(2)), Views(kCount, constant(1))));
    Watchdog watchdog;
    const Posted compiled(builder.data(), watchdog);
    CHECK(compiled.engine().store().count() == 1 + kCount + kCount * (kCount - 1) / 2);
}

TEST_CASE("no_overlap_2d") {
    check(60, [](Random& random) {
        const Index count = 2 + random.below(2);
        std::vector<Range> ranges(2 * count, {0, 2});
        for (Index k = 0; k < 2 * count; ++k) ranges.push_back(some_size(random));
        for (Index k = 0; k < count; ++k) ranges.push_back(some_presence(random));
        const Test holds = [=](const Tuple& x) {
            if (*std::min_element(x.begin() + 2 * count, x.end()) < 0) return false;
            std::set<std::pair<Value, Value>> covered;
            for (Index k = 0; k < count; ++k) {
                const Value width = x[2 * count + k];
                for (Value cell = 0; cell < width * x[3 * count + k] * x[4 * count + k]; ++cell) {
                    if (!covered.emplace(x[k] + cell % width, x[count + k] + cell / width).second)
                        return false;
                }
            }
            return true;
        };
        // Many more, out of the way, leave no room for the Booleans of pairs.
        const Index bystanders = random.chance(0.3) ? 400 : 0;
        const Post state = [=](Builder& builder, const Views& x) {
            Arguments lists = split_evenly(x, 5);
            for (Index k = 0; k < bystanders; ++k) {
                for (Index list = 0; list < 5; ++list)
                    lists[list].terms.push_back(constant(list < 2 ? 20 + k : 1));
            }
            post(builder, no_overlap_2d_of(lists[0].terms, lists[1].terms, lists[2].terms,
                                           lists[3].terms, lists[4].terms));
        };
        return Statement{ranges, state, holds};
    });
}

}  // namespace
}  // namespace bimodal::testing
