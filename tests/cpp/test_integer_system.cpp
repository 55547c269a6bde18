// Elimination against brute force.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bimodal/lp/integer_system.hpp"
#include "oracle.hpp"

namespace bimodal::testing {

namespace {

TEST_CASE("a shadow holds every solution") {
    int refuted = 0;
    for (int seed = 0; seed < seeds(3000); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        IntegerSystem system;
        std::vector<IntegerRow> rows(1 + random.below(4));
        for (IntegerRow& row : rows) {
            row = {{}, between(random, -9, 9), random.chance(0.4)};
            for (Index k = 0; k < 4; ++k)
                row.terms.push_back({random.below(3), between(random, -6, 6)});
            system.add(row);
        }
        const Sets box(3, random_values(random, -6, 6, 1));
        const Tuple reached = brute_force([&](const Tuple& x) {
            return std::ranges::all_of(rows, [&](const IntegerRow& row) {
                Wide sum = row.constant;
                for (const auto& term : row.terms) sum += term.coefficient * x[term.column];
                return row.equality ? sum == 0 : sum <= 0;
            });
        })(box)[0];
        std::int64_t work = random.chance(0.3) ? random.below(60) : 100'000;
        const auto shadow = system.project(0, work);
        refuted += shadow.empty() ? 1 : 0;
        if (!reached.empty())
            REQUIRE((shadow.low <= reached.front() && reached.back() <= shadow.high));
    }
    CHECK(refuted > seeds(300));
}

TEST_CASE("a bound is rounded to the steps that an equation allows") {
    IntegerSystem system;
    system.add({{{0, 7}, {1, -5}}, -1, true});
    system.add({{{0, -1}}, 4});
    std::int64_t work = 1000;
    CHECK((system.project(0, work).low == 8));
}

}  // namespace

}  // namespace bimodal::testing
