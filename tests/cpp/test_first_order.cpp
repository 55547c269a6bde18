// The first-order method, against the simplex.
#include <algorithm>
#include <cmath>
#include <vector>

#include "bimodal/lp/first_order.hpp"
#include "oracle.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("the multipliers of the first-order method come near the simplex's bound") {
    constexpr Index kColumns = 30;
    for (int seed = 0; seed < seeds(30); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        DualSimplex exact;
        FirstOrder rough;
        std::vector<double> reduced;
        for (Index column = 0; column < kColumns; ++column) {
            reduced.push_back(random.below(40) - 10);
            exact.add_column(reduced.back(), -1, column % 4);
            rough.add_column(reduced.back(), -1, column % 4);
        }
        // All hold at 0.
        std::vector<std::vector<DualSimplex::Entry>> rows(20);
        for (Index k = 0; k < length(rows); ++k) {
            for (Index column = random.below(5); column < kColumns; column += 1 + random.below(8))
                rows[k].push_back({column, random.below(9) - 2.5});
            exact.add_row(rows[k], -(k % 3), k % 2 == 0 ? HUGE_VAL : 0);
            rough.add_row(rows[k], -(k % 3), k % 2 == 0 ? HUGE_VAL : 0);
        }
        Watchdog watchdog;
        REQUIRE(exact.solve(1'000'000'000, HUGE_VAL, watchdog) == DualSimplex::Status::Optimal);
        rough.run(600'000, watchdog);
        double bound = 0;
        for (Index k = 0; k < length(rows); ++k) {
            const double multiplier = rough.multiplier(k);
            REQUIRE((k % 2 == 1 || multiplier >= 0));
            bound -= std::max(multiplier, 0.0) * (k % 3);
            for (const auto [column, coefficient] : rows[k])
                reduced[column] -= multiplier * coefficient;
        }
        for (Index column = 0; column < kColumns; ++column)
            bound += std::min(-reduced[column], reduced[column] * (column % 4));
        CHECK(bound <= exact.objective() + 1e-4);
        CHECK(bound >= exact.objective() - 0.5);
    }
}

}  // namespace
}  // namespace bimodal::testing
