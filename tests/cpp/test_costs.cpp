// What is derived from costs loses no solution, and no bound passes the optimum.
#include <numeric>
#include <string_view>

#include "harness.hpp"
#include "random_model.hpp"
#include "witness.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("an assignment within a budget") {
    check_cases(200, [](Random& random) {
        const Index count = 3 + random.below(2);
        const Index width = count + random.below(2);
        Sets costs(count, Tuple(width));
        for (Tuple& row : costs) std::ranges::generate(row, [&] { return random.below(20) - 5; });
        const Value budget = random.below(6 * count);
        Tuple values(width);
        std::iota(values.begin(), values.end(), 0);
        const auto state = [=](Builder& builder, const Views& x) {
            Views paid;
            for (Index k = 0; k < count; ++k) {
                Views row;
                for (const Value cost : costs[k]) row.push_back(constant(cost));
                paid.push_back(builder.elements(row, {&x[k], 1})[0]);
            }
            post(builder, Global{Op::AllDifferent, x});
            builder.require(
                builder.compare(builder.sum(paid), Comparison::LessEqual, constant(budget)));
        };
        const auto is_solution = [=](const Tuple& x) {
            Value total = 0;
            for (Index k = 0; k < count; ++k) total += costs[k][x[k]];
            return total <= budget && std::set(x.begin(), x.end()).size() == x.size();
        };
        return Case{Sets(count, values), state, is_solution, Strength::Sound, true};
    });
}

struct Ending {
    bool complete = false;
    Value cost = 0;  // past the largest value if there is no solution
    Value bound = 0;
};

/// In a solver the method would wait for the others to struggle, which these models seldom do.
Ending run_alone(const ModelData& model, std::string_view name) {
    Settings settings;
    settings.methods = {{std::string(name)}};
    Watchdog watchdog;
    OwnSolver solver(model, settings, watchdog);
    Outcome outcome = Outcome::Rested;
    for (int turn = 0; turn < 2000 && outcome != Outcome::Exhausted; ++turn) {
        outcome = solver.take_turn({});
        if (outcome == Outcome::Solution) static_cast<void>(solver.found());
        if (outcome == Outcome::Paused && solver.stats().methods.empty()) return {};
    }
    return {outcome == Outcome::Exhausted, solver.cost_limit(), solver.bound()};
}

/// Gives a method that only improves a first solution, and a few turns. Returns the cost it gets
/// to.
std::optional<Value> improve_alone(const ModelData& model, std::string_view name) {
    Settings settings;
    Watchdog watchdog;
    OwnSolver first(model, settings, watchdog);
    if (first.next({.failures = 5000}) != Outcome::Solution) return std::nullopt;
    settings.methods = {{std::string(name)}};
    OwnSolver solver(model, settings, watchdog);
    solver.adopt(first.solution(), -kMaxValue);
    for (Value before = solver.cost_limit(); solver.take_turn({}) == Outcome::Solution;) {
        REQUIRE(solver.cost_limit() < std::exchange(before, solver.cost_limit()));
        static_cast<void>(solver.found());  // which checks it
    }
    const bool gave_up = solver.take_turn({}) == Outcome::Paused;
    return gave_up ? std::nullopt : std::optional(solver.cost_limit());
}

TEST_CASE("each method that only improves finds true solutions, and mostly the best") {
    for (const std::string_view name : {"lns", "lns_cdcl", "local_search"}) {
        CAPTURE(name);
        int tried = 0;
        int best = 0;
        for (int seed = 0; seed < seeds(200); ++seed) {
            CAPTURE(seed);
            const auto model = RandomModel(seed).data();
            const std::optional<Value> reached = improve_alone(*model, name);
            const Ending known = run_alone(*model, "cdcl");
            if (!reached || !known.complete) continue;
            REQUIRE(*reached >= known.cost);
            ++tried;
            best += *reached == known.cost ? 1 : 0;
        }
        CHECK(best > tried * 2 / 3);
    }
}

TEST_CASE("cores alone, and branch and cut alone, agree with conflict-driven search") {
    const int count = seeds(1000);
    for (const std::string_view name : {"cores", "branch_and_cut"}) {
        CAPTURE(name);
        int compared = 0;
        for (int seed = 0; seed < count; ++seed) {
            CAPTURE(seed);
            const auto model = RandomModel(seed).data();
            const Ending known = run_alone(*model, "cdcl");
            const Ending own = run_alone(*model, name);
            if (!own.complete && own.cost == 0) continue;
            REQUIRE(own.bound <= known.cost);
            if (!own.complete || !known.complete) continue;
            REQUIRE(own.cost == known.cost);
            ++compared;
        }
        CHECK(compared > count / 4);
    }
}

}  // namespace
}  // namespace bimodal::testing
