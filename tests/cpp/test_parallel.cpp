// Threads give the sequential answers. This suite also runs under ThreadSanitizer.
#include <doctest/doctest.h>

#include <set>
#include <thread>

#include "bimodal/run/piece_solver.hpp"
#include "queens.hpp"

namespace bimodal::testing {
namespace {

constexpr std::uint64_t kQueens10Failures = 3940;

/// Counts Queens 10 five nodes at a time. No thread takes part, so the cuts are always the same.
Stats count_in_pieces(detail::Index split_into) {
    using namespace detail;  // NOLINT(*-using-namespace)
    Builder builder;
    Views queens(10);
    for (View& queen : queens) queen = builder.edit().add_variable(Range{0, 9});
    for (const int slope : {0, 1, -1}) {
        Views lines = queens;
        for (Index i = 0; i < length(lines); ++i) lines[i].offset = Value{slope} * i;
        post(builder, all_different_of(lines, Algorithm::Auto, {}));
    }
    Settings settings;
    settings.task = Task::Count;
    settings.search = {{queens, Select::FirstFail, ValueOrder::Min}};
    PieceSolver solver(builder.data(), settings);
    Stats total;
    for (std::vector<Path> pieces(1); !pieces.empty();) {
        const PieceOrder order{std::move(pieces.back()), 3600, {.nodes = 5}, split_into, {}};
        pieces.pop_back();
        const PieceReport report = solver.search(order);
        add_counters(total, report.stats);
        pieces.insert(pieces.end(), report.left.begin(), report.left.end());
    }
    return total;
}

TEST_CASE("pieces hold each solution once, and an uncut tree is the same tree") {
    for (const int split_into : {1, 2, 3, 8, 20})
        CHECK(count_in_pieces(split_into).solutions == 724);
    CHECK(count_in_pieces(1).failures == kQueens10Failures);
}

TEST_CASE("threads find each solution once, and repeat no work") {
    Model model;
    const Exprs queens = add_queens(model, 10);
    for (const int workers : {2, 3, 8}) {
        const Count count = model.count({.search = {{queens}}, .workers = workers});
        CHECK(count.complete);
        CHECK(count.solutions == 724);
        // Timing decides where branches are cut into ranges, and each cut can add a failure.
        CHECK(count.stats.failures < kQueens10Failures + kQueens10Failures / 10);
        std::set<std::vector<Value>> boards;
        for (const Result& solution : model.solutions({.workers = workers}))
            CHECK(boards.insert(solution[queens]).second);
        CHECK(boards.size() == 724);
    }
}

TEST_CASE("a portfolio and a split tree prove the optimum") {
    Model model;
    const Exprs marks = model.int_vars(7, 0, 49);
    Exprs gaps;
    for (int j = 1; j < 7; ++j) {
        model.add(marks[j - 1] < marks[j]);
        for (int i = 0; i < j; ++i) gaps.push_back(marks[j] - marks[i]);
    }
    model.add(all_different(gaps));
    model.minimize(marks.back());
    for (const auto& search : {std::vector<Search>{}, std::vector<Search>{{marks}}}) {
        const Result result = model.solve({.search = search, .workers = 3});
        CHECK((result.status == Status::Optimal && result.objective == 25));
    }
}

TEST_CASE("threads stop at a limit, and when their iterator is dropped") {
    Model model;
    add_queens(model, 30);
    CHECK(!model.count({.time_limit = 0.05, .workers = 3}).complete);
    CHECK(!model.count({.node_limit = 2000, .workers = 3}).complete);
    Solutions dropped = model.solutions({.workers = 3});
    CHECK((*dropped.begin()).status == Status::Feasible);
}

TEST_CASE("two threads solve one model") {
    Model model;
    add_queens(model, 8);
    Count theirs;
    std::thread other([&] { theirs = model.count(); });
    const Count ours = model.count();
    other.join();
    CHECK((ours.solutions == 92 && theirs.solutions == 92));
}

}  // namespace
}  // namespace bimodal::testing
