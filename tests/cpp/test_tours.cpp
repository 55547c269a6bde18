// Cuts and bounds spare every tour, and the searches for tours keep true accounts.
#include <algorithm>
#include <map>
#include <numeric>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/tour_cuts.hpp"
#include "bimodal/methods/one_tree/held_karp.hpp"
#include "bimodal/methods/routing/route_search.hpp"
#include "bimodal/methods/routing/tour_search.hpp"
#include "harness.hpp"

namespace bimodal::testing {
namespace {

using Stops = std::vector<Index>;

template <class Visit>
void for_each_tour(Index count, Visit visit) {
    Stops stops(count);
    std::iota(stops.begin(), stops.end(), 0);
    do visit(stops);
    while (std::next_permutation(stops.begin() + 1, stops.end()));
}

template <class Cost>
auto length_of(std::span<const Index> stops, Cost cost) {
    decltype(cost(0, 0)) total = 0;
    for (Index k = 0; k < length(stops); ++k)
        total += cost(stops[k], stops[(k + 1) % length(stops)]);
    return total;
}

double count_in(const TourCut& cut, Index a, Index b) {
    const auto holds = [&](Index v) { return std::ranges::count(cut.nodes, v) > 0; };
    return static_cast<double>((holds(a) && holds(b) ? 1 : 0) +
                               std::ranges::count(cut.teeth, std::pair(a, b)) +
                               std::ranges::count(cut.teeth, std::pair(b, a)));
}

void check_cuts(Index count, const std::vector<WeightedEdge>& edges) {
    Watchdog watchdog;
    const std::vector<TourCut> cuts = TourCuts(count, edges, watchdog).find();
    REQUIRE(!cuts.empty());
    for (const TourCut& cut : cuts) {
        double weight = 0;
        for (const WeightedEdge& edge : edges)
            weight += edge.weight * count_in(cut, edge.a, edge.b);
        CHECK(weight > cut.most);
        double most = 0;
        for_each_tour(count, [&](const Stops& stops) {
            most = std::max(
                most, length_of(stops, [&](Index a, Index b) { return count_in(cut, a, b); }));
        });
        CHECK(most <= cut.most);
    }
}

TEST_CASE("a cut removes the fractional tour and no whole one") {
    const auto triangles = [](double side, double first, double across) {
        return std::vector<WeightedEdge>{{0, 1, first},
                                         {1, 2, side},
                                         {0, 2, side},
                                         {3, 4, first},
                                         {4, 5, side},
                                         {3, 5, side},
                                         {0, 3, 2 - first - side},
                                         {1, 4, 2 - first - side},
                                         {2, 5, across}};
    };
    check_cuts(6, {{0, 1, 1}, {1, 2, 1}, {0, 2, 1}, {3, 4, 1}, {4, 5, 1}, {3, 5, 1}});
    check_cuts(6, triangles(0.9, 0.8, 0.2));  // connected, but too lightly
    check_cuts(6, triangles(0.5, 0.5, 1));    // only a blossom cuts it
}

TEST_CASE("the 1-tree bound and the tour search lie on either side of the optimum") {
    constexpr Index kCount = 8;
    int tight = 0;
    for (int seed = 0; seed < 20; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        std::vector<Value> costs(std::size_t{kCount} * kCount);
        Transport tour;
        for (Index v = 0; v < kCount; ++v) {
            for (Index w = 0; w < v; ++w) {
                costs[v * kCount + w] = random.below(100) - 20;
                costs[w * kCount + v] = seed % 4 == 0 ? random.below(100) : costs[v * kCount + w];
            }
        }
        const auto cost = [&](Index v, Index w) { return costs[v * kCount + w]; };
        for (Index v = 0; v < kCount; ++v) {
            for (Index w = 0; w < kCount; ++w) {
                if (w != v) tour.arcs.push_back({cost(v, w), w, 0});
            }
            tour.variables.push_back(v);
            tour.starts.push_back(length(tour.arcs));
        }
        Value best = kMaxValue;
        for_each_tour(kCount,
                      [&](const Stops& stops) { best = std::min(best, length_of(stops, cost)); });
        Watchdog watchdog;
        HeldKarp ascent(tour, watchdog);
        while (!ascent.is_done()) ascent.step();
        CHECK(ascent.bound() <= best);
        tight += ascent.bound() == best ? 1 : 0;
        TourSearch search(TourSearch::rows_of(costs, kCount), {}, watchdog);
        search.improve(300, random);
        CHECK(search.best_length() == length_of(search.best(), cost));
        CHECK(search.best_length() == best);
    }
    CHECK(tight > 8);
}

/// Node 0 is the depot, and a node whose loop has a cost may be left out.
RouteProblem random_route(Random& random, Index count) {
    RouteProblem problem{count, {}, {Amount{{{0, 0}}, {}}}, {0}};
    Amount& time = problem.amounts[0];
    for (Index v = 0; v < count; ++v) {
        const Value opens = random.below(60);
        if (v > 0) time.windows.push_back({opens, opens + 20 + random.below(40)});
        for (Index w = 0; w < count; ++w) {
            const bool is_needed = v == w && (v == 0 || random.chance(0.5));
            problem.costs.push_back(is_needed ? HUGE_VAL : 1 + random.below(v == w ? 60 : 20));
            time.changes.push_back(w == 0 ? Amount::kAnyChange
                                          : Range{1 + random.below(15), Amount::kFar});
        }
    }
    return problem;
}

/// Infinite if it is no route.
double cost_of_route(const RouteProblem& problem, const Stops& next) {
    double total = 0;
    Index visited = 0;
    for (Index v = 0; v < problem.count; ++v) {
        total += problem.cost(v, next[v]);
        visited += next[v] == v ? 0 : 1;
    }
    Value now = 0;
    for (Index v = 0; next[v] != 0; v = next[v], --visited) {
        const Amount& time = problem.amounts[0];
        now = std::max(now + time.changes[problem.arc(v, next[v])].low, time.windows[next[v]].low);
        if (now > time.windows[next[v]].high) return HUGE_VAL;
    }
    return visited == 1 ? total : HUGE_VAL;
}

TEST_CASE("route search finds the best route with windows and optional visits") {
    constexpr Index kCount = 7;
    int best_found = 0;
    for (int seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const RouteProblem problem = random_route(random, kCount);
        Stops next(kCount);
        std::iota(next.begin(), next.end(), 0);
        double best = HUGE_VAL;
        do best = std::min(best, cost_of_route(problem, next));
        while (std::ranges::next_permutation(next).found);
        Watchdog watchdog;
        RouteSearch search(problem, watchdog);
        if (!search.improve(300'000, random)) continue;
        REQUIRE(cost_of_route(problem, search.best()) < HUGE_VAL);
        best_found += cost_of_route(problem, search.best()) == best ? 1 : 0;
    }
    CHECK(best_found >= 25);
}

}  // namespace
}  // namespace bimodal::testing
