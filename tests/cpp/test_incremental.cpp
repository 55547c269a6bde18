// What the local searches keep up to date, move by move, is what they would compute from nothing.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "bimodal/methods/network/evaluation.hpp"
#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/methods/scheduling/critical_path_search.hpp"
#include "bimodal/methods/scheduling/dispatcher.hpp"
#include "bimodal/methods/tabu/priced_assignment.hpp"
#include "harness.hpp"
#include "random_model.hpp"
#include "witness.hpp"

namespace bimodal::testing {
namespace {

Value any_value_of(Range range, Random& random) {
    return step_up(range.low, random.below(range.size()));
}

TEST_CASE("the evaluation of a network after moves and undoing is a fresh one") {
    int networks = 0;
    for (int seed = 0; seed < seeds(300); ++seed) {
        CAPTURE(seed);
        const auto model = RandomModel(seed).data();
        Watchdog watchdog;
        const Presolved presolved(*model, OwnSolver::in_one_part(*model, {}), watchdog);
        const auto network = build_network(presolved.parts()[0], watchdog);
        if (!network) continue;
        ++networks;
        Random random(seed);
        const auto draw = [&](Index k) {
            return any_value_of(network->nodes[network->inputs[k].node].allowed, random);
        };
        std::vector<Value> values(network->inputs.size());
        for (Index k = 0; k < length(values); ++k) values[k] = draw(k);
        Evaluation kept(*network, values, watchdog);
        for (int move = 0; move < 20; ++move) {
            std::vector<Value> changed = values;
            for (const Index k : {random.below(length(values)), random.below(length(values))})
                kept.set(network->inputs[k].node, changed[k] = draw(k));
            if (random.chance(0.3)) kept.settle_tallies();
            const bool stays = kept.settle(random.chance(0.3) ? 0 : HUGE_VAL) && random.chance(0.5);
            stays ? kept.commit() : kept.undo();
            if (stays) values = changed;
        }
        const Evaluation fresh(*network, values, watchdog);
        for (Index node = 0; node < length(network->nodes); ++node)
            REQUIRE(kept.value(node) == fresh.value(node));
        REQUIRE(std::ranges::is_permutation(kept.broken(), fresh.broken()));
    }
    CHECK(networks > seeds(300) / 10);
}

TEST_CASE("a long maximum follows its terms through moves and undoing") {
    constexpr Index kTerms = 20;
    Network network;
    Views terms;
    for (Index k = 0; k < kTerms; ++k) {
        network.nodes.push_back({Network::Kind::Input, {}, 0, {0, 9}});
        network.inputs.push_back({k, k, k});
        terms.push_back({k, k % 2 == 0 ? 1 : -1, k % 2 == 0 ? 0 : 9});
    }
    network.nodes.push_back({Network::Kind::Max, terms});
    Watchdog watchdog;
    Random random(1);
    Evaluation kept(network, std::vector<Value>(kTerms), watchdog);
    for (int move = 0; move < 3000; ++move) {
        for (const Index k : {random.below(kTerms), random.below(kTerms)})
            kept.set(k, *terms[k].solve(random.below(1 + random.below(10))));
        kept.settle();
        if (random.chance(0.5)) kept.undo();
        kept.commit();
        Value most = 0;
        for (const View& term : terms) most = std::max(most, term.at(kept.value(term.var)));
        REQUIRE(kept.value(kTerms) == most);
    }
}

TEST_CASE("the price of a swap is the change of a quadratic cost") {
    constexpr Index kSize = 5;
    Random random(1);
    PairwiseModel model;
    model.tables.assign(2, std::vector<Value>(std::size_t{kSize} * kSize));
    for (Index k = 0; k < kSize * kSize; ++k) {
        model.tables[1][k % kSize * kSize + k / kSize] = model.tables[0][k] = random.below(20);
        model.cells.push_back({random.below(9)});
    }
    for (Index x = 0; x < kSize; ++x) {
        model.variables.push_back({x, 0, kSize, x * kSize});
        for (Index y = 0; y < x; ++y) {
            const Value weight = random.below(7) - 2;
            model.variables[x].edges.push_back({y, 0, 0, true, weight});
            model.variables[y].edges.push_back({x, 1, 0, true, weight});
        }
    }
    Watchdog watchdog;
    PricedAssignment state(model, watchdog);
    for (Index x = 0; x < kSize; ++x) state.assign(x, x);
    for (int move = 0; move < 50; ++move) {
        const Index x = 1 + random.below(kSize - 1);
        const PairwiseModel::Edge& edge = model.variables[x].edges[random.below(x)];
        const auto [a, b] = std::pair(state.value(x), state.value(edge.other));
        PricedAssignment::Price price{state.price_by_tables(x, b).cost +
                                      state.price_by_tables(edge.other, a).cost};
        state.correct(price, x, edge, b, a);
        const Value expected = state.cost() + price.cost;
        state.assign(x, b);
        state.assign(edge.other, a);
        Value total = 0;
        for (Index z = 0; z < kSize; ++z) {
            total += model.cells[z * kSize + state.value(z)].cost;
            for (const auto& own : std::span(model.variables[z].edges).first(z))
                total += model.entry_of(own, state.value(z), state.value(own.other));
        }
        REQUIRE(state.cost() == total);
        REQUIRE(expected == total);
    }
}

TaskModel random_job_shop(Random& random, Index jobs, Index machines) {
    TaskModel model;
    model.resources.assign(machines, {1, true});
    std::vector<Index> route(machines);
    std::iota(route.begin(), route.end(), 0);
    for (Index job = 0; job < jobs; ++job) {
        random.shuffle(route);
        for (const Index machine : route) {
            const Index t = length(model.tasks);
            model.gaps.push_back(1 + random.below(20));
            model.tails.push_back(model.gaps[t]);
            model.tasks.push_back(
                {t, kNone, {{0, {{0, 100'000}}, {{machine, 0, model.gaps[t], 1}}}}});
            if (machine == route[0]) continue;
            model.tasks[t].links.push_back({t - 1, t - 1});
            model.tasks[t].predecessors.push_back(t - 1);
            model.tasks[t - 1].successors.push_back(t);
        }
    }
    return model;
}

TEST_CASE("the heads of a job shop after many moves are those that its orders give") {
    for (int seed = 0; seed < 20; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const TaskModel model = random_job_shop(random, 6, 5);
        Watchdog watchdog;
        ListScheduler scheduler(model, watchdog);
        Schedule schedule{{}, std::vector<Index>(model.tasks.size())};
        REQUIRE(scheduler.decode(std::vector<Value>(model.tasks.size()), schedule));
        CriticalPathSearch search(model, random, watchdog);
        REQUIRE(search.start(schedule.times));
        const Value first = search.best_makespan();
        search.run(100'000);
        CHECK(search.best_makespan() < first);
        REQUIRE(scheduler.decode(search.best(), schedule));
        CHECK(schedule.times == search.best());
    }
}

TEST_CASE("a dispatched job shop has the times that its orders give") {
    for (int seed = 0; seed < 20; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const TaskModel model = random_job_shop(random, 6, 5);
        std::vector<DueDate> dates(model.tasks.size());
        for (DueDate& date : dates) date = {random.below(200), 1.0 + random.below(5)};
        Watchdog watchdog;
        ListScheduler scheduler(model, watchdog);
        Dispatcher dispatcher(model, dates, scheduler, watchdog);
        while (!dispatcher.is_tuned()) {
            Schedule dispatched;
            dispatcher.try_a_rule(dispatched, random, [&] {
                return Dispatcher::Price{0, std::ranges::max(dispatched.times)};
            });
            Schedule decoded = dispatched;
            REQUIRE(scheduler.decode(dispatched.times, decoded));
            CHECK(decoded.times == dispatched.times);
        }
    }
}

}  // namespace
}  // namespace bimodal::testing
