// Threads give the sequential answers. This suite also runs under ThreadSanitizer.
#include <doctest/doctest.h>

#include <set>
#include <thread>

#include "queens.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("a split tree is the same tree") {
    Model model;
    const Exprs queens = add_queens(model, 10);
    for (const int workers : {2, 3, 8}) {
        const Count count = model.count({.search = {{queens}}, .workers = workers});
        CHECK((count.complete && count.solutions == 724 && count.stats.failures == 3940));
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
