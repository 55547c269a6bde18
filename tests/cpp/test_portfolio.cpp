// The scheduler shares work as its rules say, with no model in sight.
#include <array>
#include <vector>

#include "bimodal/portfolio/bandit.hpp"
#include "bimodal/portfolio/objective_step.hpp"
#include "bimodal/portfolio/scheduler.hpp"
#include "harness.hpp"

namespace bimodal::testing {
namespace {

using Candidates = std::vector<Scheduler::Candidate>;

/// The share of the work that each gets. `turn_of(k)` is what a turn of method k brings.
template <class TurnOf>
std::vector<double> shares_after(int turns, const Candidates& candidates, TurnOf turn_of,
                                 double hope_of_proof = 1) {
    Scheduler scheduler(length(candidates));
    std::vector<double> work(candidates.size());
    double total = 0;
    for (int k = 0; k < turns; ++k) {
        const Index chosen = scheduler.choose(candidates, hope_of_proof);
        const Scheduler::Turn turn = turn_of(chosen);
        scheduler.charge(chosen, turn);
        work[chosen] += turn.work;
        total += turn.work;
    }
    for (double& own : work) own /= total;
    return work;
}

Scheduler::Turn barren_turn(Index /*method*/) { return {1e6}; }

TEST_CASE("work follows the scores, however long the turns are") {
    const Candidates candidates{{MethodKind::Complete, Bid{1}, 0}, {MethodKind::Bounds, Bid{3}, 1}};
    const auto shares =
        shares_after(3000, candidates, [](Index k) { return Scheduler::Turn{k == 0 ? 1e3 : 5e4}; });
    CHECK(shares[1] == doctest::Approx(0.75).epsilon(0.03));
}

TEST_CASE("a method starts only once it is owed its debt") {
    const Candidates candidates{{MethodKind::Complete, Bid{1}, 0},
                                {MethodKind::Bounds, Bid{1, 1e7}, 1}};
    CHECK(shares_after(20, candidates, barren_turn)[1] == 0);
    CHECK(shares_after(21, candidates, barren_turn)[1] > 0);
}

TEST_CASE("the method that closes the gap gets the work, and a complete one keeps some") {
    const Candidates candidates{{MethodKind::Complete, Bid{0.001}, 0},
                                {MethodKind::Finds, Bid{0.3}, 1},
                                {MethodKind::Finds, Bid{0.3}, 2}};
    const auto shares = shares_after(
        2000, candidates, [](Index k) { return Scheduler::Turn{1e6, k == 2 ? 0.01 : 0}; });
    CHECK(shares[2] > 6 * shares[1]);
    CHECK(shares[0] > 0.04);
}

TEST_CASE(
    "those that find solutions give way once the best has stood for long, if a proof is in sight") {
    const Candidates candidates{{MethodKind::Finds, Bid{1}, 0}, {MethodKind::Complete, Bid{1}, 1}};
    const auto share_with = [&](double hope_of_proof) {
        bool is_first = true;
        const auto turn_of = [&](Index /*k*/) {
            return Scheduler::Turn{1e6, std::exchange(is_first, false) ? 1.0 : 0.0};
        };
        return shares_after(1000, candidates, turn_of, hope_of_proof)[0];
    };
    CHECK(share_with(1) < 0.1);
    CHECK(share_with(0.2) > 0.15);
}

TEST_CASE("one that is midway keeps its engine, and with no bid there is no turn") {
    Candidates candidates{{MethodKind::Complete, Bid{1}, 0}, {MethodKind::Finds, Bid{100}, 0}};
    Scheduler scheduler(2);
    REQUIRE(scheduler.choose(candidates) == 0);
    scheduler.charge(0, {.work = 1e6, .is_midway = true});
    CHECK(scheduler.choose(candidates) == 0);
    scheduler.charge(0, {.work = 1});
    CHECK(scheduler.choose(candidates) == 1);
    candidates[0].bid = candidates[1].bid = std::nullopt;
    CHECK(scheduler.choose(candidates) == kNone);
}

TEST_CASE("a bandit favours the arm that gains, and still tries the other") {
    Bandit bandit(2, 0.1, 50);
    std::array<int, 2> uses{};
    for (int k = 0; k < 1200; ++k) {
        const Index arm = bandit.choose();
        ++uses[arm];
        bandit.charge(arm, 100, arm);
    }
    CHECK(uses[0] == doctest::Approx(100).epsilon(0.2));
}

TEST_CASE("a step of the objective doubles, up to the middle of what is open") {
    ObjectiveStep step;
    std::vector<Value> asked;
    for (int k = 0; k < 8; ++k, step.grow()) asked.push_back(step.from_above({0, 99}));
    CHECK(asked == std::vector<Value>{99, 98, 96, 92, 84, 68, 49, 49});
    CHECK(step.from_below({-kMaxValue, -kMaxValue}) == -kMaxValue);
}

}  // namespace
}  // namespace bimodal::testing
