// The traversals against their definitions, and Theorem 1 by counting operations.
#include <cmath>
#include <map>
#include <string>

#include "bimodal/graph/forests.hpp"
#include "bimodal/graph/matching.hpp"
#include "bimodal/graph/partially_complemented.hpp"
#include "bimodal/graph/scc.hpp"
#include "harness.hpp"

namespace bimodal::testing {
namespace {

constexpr std::array kStrategies{Strategy::Classic, Strategy::Comp, Strategy::Partial,
                                 Strategy::Tuned};

/// Each step of a cursor and each test of an arc is one operation. A traversal does O(1) other work
/// for each, but for trackPrev, whose steps go back over nodes that were tested.
class CountingGraph {
  public:
    using Cursor = PartiallyComplemented::Reader::Cursor;

    explicit CountingGraph(const PartiallyComplemented& graph) : graph_(graph, false) {}

    [[nodiscard]] Index degree(Vertex v) const { return graph_.degree(v); }
    [[nodiscard]] Cursor successors(Vertex v) const { return graph_.successors(v); }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        ++operations;
        return graph_.has_arc(v, w);
    }

    Vertex next(Vertex v, Cursor& cursor) const {
        ++operations;
        return graph_.next(v, cursor);
    }

    mutable std::int64_t operations = 0;

  private:
    PartiallyComplemented::Reader graph_;
};

PartiallyComplemented graph_where(Index count, const std::function<bool(Vertex, Vertex)>& has_arc) {
    PartiallyComplemented graph(count);
    std::vector<Vertex> heads;
    for (Vertex v = 0; v < count; ++v) {
        heads.clear();
        for (Vertex w = 0; w < count; ++w) {
            if (has_arc(v, w)) heads.push_back(w);
        }
        graph.add_row(heads);
    }
    return graph;
}

PartiallyComplemented random_graph(Random& random) {
    const Index count = random.below(40);
    std::vector<double> densities(count, std::array{0.02, 0.06, 0.5, 0.95}[random.below(4)]);
    for (double& density : densities) density = random.chance(0.1) ? 1 - density : density;
    return graph_where(count, [&](Vertex v, Vertex /*w*/) { return random.chance(densities[v]); });
}

template <Graph G>
Components strong_components(const G& graph, Index count, Strategy strategy) {
    TrackingList unvisited(count);
    Tarjan<G> tarjan;
    tarjan.reset(count);
    tarjan.explore_all(graph, unvisited, strategy);
    return tarjan.components();
}

/// Replays the order: the search leaves a vertex only when it has no unvisited successor.
void check_is_dfs_forest(const CountingGraph& graph, const Forest& forest) {
    std::vector<bool> visited(forest.parent.size());
    std::vector<Vertex> stack;
    const auto leave_until = [&](Vertex ancestor) {
        for (; !stack.empty() && stack.back() != ancestor; stack.pop_back()) {
            bool finished = true;
            for_each_successor(graph, stack.back(),
                               [&](Vertex w) { finished = finished && visited[w]; });
            REQUIRE(finished);
        }
    };
    REQUIRE(forest.order.size() == visited.size());
    for (const Vertex v : forest.order) {
        leave_until(forest.parent[v]);
        REQUIRE(!visited[v]);
        REQUIRE((forest.parent[v] == kNone || (!stack.empty() && graph.has_arc(stack.back(), v))));
        visited[v] = true;
        stack.push_back(v);
    }
}

/// Floyd-Warshall.
std::vector<std::vector<Index>> distances(const CountingGraph& graph, Index count) {
    std::vector<std::vector<Index>> steps(count, std::vector<Index>(count, count));
    for (Vertex v = 0; v < count; ++v) {
        for_each_successor(graph, v, [&](Vertex w) { steps[v][w] = 1; });
        steps[v][v] = 0;
    }
    for (Vertex via = 0; via < count; ++via) {
        for (auto& row : steps) {
            for (Vertex w = 0; w < count; ++w) row[w] = std::min(row[w], row[via] + steps[via][w]);
        }
    }
    return steps;
}

TEST_CASE("a tracking list finds its way back, and refills in order") {
    TrackingList list(6);
    for (const Vertex v : {3, 2, 4}) list.remove(v);
    CHECK(list.track_prev(3) == 1);
    CHECK(list.track_prev(5) == 5);
    list.remove(0);
    list.remove(1);
    CHECK(list.track_prev(4) == list.source());
    list.restore(1);
    std::vector<Vertex> left;
    for (Vertex v = list.next(list.source()); v != list.sink(); v = list.next(v)) left.push_back(v);
    CHECK(left == std::vector<Vertex>{0, 1, 2, 4, 5});
}

TEST_CASE("traversals meet their definitions") {
    for (int seed = 0; seed < 600; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const PartiallyComplemented stored = random_graph(random);
        const CountingGraph graph(stored);
        const Index count = stored.row_count();
        const auto steps = distances(graph, count);
        for (const Strategy strategy : kStrategies) {
            check_is_dfs_forest(graph, depth_first_forest(graph, count, kNone, strategy));
            const Components components = strong_components(graph, count, strategy);
            bool right = true;
            for (Vertex v = 0; v < count; ++v) {
                for (Vertex w = 0; w < count; ++w) {
                    right = right && (components.of(v) == components.of(w)) ==
                                         (std::max(steps[v][w], steps[w][v]) < count);
                    right = right && (steps[v][w] == count || components.of(w) <= components.of(v));
                }
            }
            REQUIRE(right);
            if (count == 0) continue;
            const Forest tree = breadth_first_forest(graph, count, 0, strategy);
            REQUIRE(length(tree.order) ==
                    std::ranges::count_if(steps[0], [&](Index d) { return d < count; }));
            for (const Vertex v : std::span(tree.order).subspan(1)) {
                REQUIRE((graph.has_arc(tree.parent[v], v) &&
                         steps[0][v] == steps[0][tree.parent[v]] + 1));
            }
        }
    }
}

TEST_CASE("matchings are as large as Hall's theorem allows") {
    for (int seed = 0; seed < 400; ++seed) {
        Random random(seed);
        const Index count = 1 + random.below(10);
        const double density = std::array{0.1, 0.25, 0.7}[seed % 3];
        const auto stored =
            graph_where(count, [&](Vertex /*v*/, Vertex /*w*/) { return random.chance(density); });
        const CountingGraph graph(stored);
        Index deficiency = 0;
        for (Word rows = 0; rows < bit_of(count); ++rows) {
            Word columns = 0;
            for (const Vertex v : Bits(rows))
                for_each_successor(graph, v, [&](Vertex w) { columns |= bit_of(w); });
            deficiency = std::max(deficiency, count_bits(rows) - count_bits(columns));
        }
        for (const Strategy strategy : kStrategies) {
            TrackingList columns(count);
            Matching by_rows(count, count);
            Matching at_once(count, count);
            for (Vertex v = 0; v < count; ++v)
                Matcher().augment(graph, v, by_rows, columns, strategy);
            Matcher().maximise(graph, at_once, columns, strategy);
            for (const Matching* matching : {&by_rows, &at_once}) {
                std::set<Vertex> mates;
                for (Vertex v = 0; v < count; ++v) {
                    const Vertex mate = matching->column_of(v);
                    if (mate != kNone)
                        REQUIRE((graph.has_arc(v, mate) && mates.insert(mate).second));
                }
                REQUIRE(length(mates) == count - deficiency);
            }
        }
    }
}

/// The most operations that BFS, DFS or SCC takes, for each unit of n + m-tilde; and the least.
std::pair<double, double> work_ratios(const PartiallyComplemented& stored, Strategy strategy) {
    const CountingGraph graph(stored);
    const Index count = stored.row_count();
    const auto ratio = [&] {
        return static_cast<double>(std::exchange(graph.operations, 0)) /
               static_cast<double>(count + stored.stored_count());
    };
    breadth_first_forest(graph, count, kNone, strategy);
    const double breadth_first = ratio();
    const Forest forest = depth_first_forest(graph, count, kNone, strategy);
    const double depth_first = ratio();
    strong_components(graph, count, strategy);
    const auto [least, most] = std::minmax({breadth_first, depth_first, ratio()});
    check_is_dfs_forest(graph, forest);
    return {most, least};
}

TEST_CASE("Theorem 1: PARTIAL stays within a constant times n + m-tilde, and CLASSIC does not") {
    Random random(1);
    for (const Index count : {200, 2000}) {
        const double few = 3.0 / count;
        // No arc enters the last vertex, so no search ends early with nothing left to find.
        const auto dense = [&](Vertex /*v*/, Vertex w) {
            return w + 1 < count && !random.chance(few);
        };
        const auto sparse = [&](Vertex /*v*/, Vertex /*w*/) { return random.chance(few); };
        const std::map<std::string, std::function<bool(Vertex, Vertex)>> families{
            {"sparse", sparse},
            {"dense", dense},
            {"mixed", [&](Vertex v, Vertex w) { return v % 2 == 0 ? dense(v, w) : sparse(v, w); }},
            // Each of the first vertices has no more successors than there are unvisited vertices.
            {"staircase",
             [&](Vertex v, Vertex w) { return w + 1 < count && (w > v || v * v > count); }},
        };
        for (const auto& family : families) {
            CAPTURE(family.first);
            CAPTURE(count);
            const PartiallyComplemented graph = graph_where(count, family.second);
            CHECK(work_ratios(graph, Strategy::Partial).first < 4);
            if (family.first != "sparse")
                CHECK(work_ratios(graph, Strategy::Classic).second > count / 20.0);
        }
    }
}

TEST_CASE("a path of a million vertices needs no recursion") {
    constexpr Index kCount = 1'000'000;
    AdjacencyLists cycle;
    for (Vertex v = 0; v < kCount; ++v) {
        cycle.add((v + 1) % kCount);
        cycle.end_row();
    }
    CHECK(strong_components(cycle, kCount, Strategy::Partial).count() == 1);
}

}  // namespace
}  // namespace bimodal::testing
