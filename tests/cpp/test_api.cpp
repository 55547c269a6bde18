// The public C++ interface, as a user would call it.
#include <doctest/doctest.h>

#include <set>
#include <stdexcept>

#include "queens.hpp"

namespace bimodal::testing {
namespace {

TEST_CASE("queens give the reference trees with each set of kernels") {
    const auto chosen = detail::active_instruction_set;
    for (const auto set : {detail::InstructionSet::Portable, detail::InstructionSet::Avx2,
                           detail::InstructionSet::Avx512}) {
        detail::active_instruction_set = std::min(set, detail::best_instruction_set());
        for (const auto& [count, failures] :
             {std::pair{100, 8U}, {200, 12U}, {400, 1U}, {900, 212U}}) {
            Model model;
            const Exprs queens = add_queens(model, count);
            CHECK(model.solve({.search = {{queens}}}).stats.failures == failures);
        }
    }
    detail::active_instruction_set = chosen;
}

TEST_CASE("solutions, count and propagate agree") {
    Model model;
    const Exprs queens = add_queens(model, 8);
    std::set<std::vector<Value>> boards;
    Solutions solutions = model.solutions();
    for (const Result& solution : solutions) CHECK(boards.insert(solution[queens]).second);
    CHECK((boards.size() == 92 && solutions.complete()));
    CHECK(model.count({.search = {{queens}}}).stats.failures == 254);
    model.add(queens[0] == 3);
    CHECK(model.propagate()[queens[1]] == std::vector<std::pair<Value, Value>>{{0, 1}, {5, 7}});
    CHECK(model.count().solutions == 18);
}

TEST_CASE("SEND + MOST = MONEY, with the most money") {
    Model model;
    const Exprs letters = model.int_vars(8, 0, 9);
    const auto word = [&](std::initializer_list<int> digits) {
        Expr number = 0;
        for (const int digit : digits) number = 10 * number + letters[digit];
        return number;
    };
    const Expr money = word({4, 5, 2, 1, 7});
    model.add(all_different(letters));
    model.add((letters[0] > 0) & (letters[4] > 0) &
              (word({0, 1, 2, 3}) + word({4, 5, 0, 6}) == money));
    model.maximize(money);
    Value last = 0;
    const Result result = model.solve({.on_solution = [&](const Result& better) {
        CHECK(better[money] > std::exchange(last, better[money]));
    }});
    CHECK((result.status == Status::Optimal && result.objective == 10876 && last == 10876));
}

TEST_CASE("expressions mean what they mean in C++") {
    Model model;
    const Expr x = model.int_var(-7, -7);
    const Expr y = model.int_var({2});
    const Result result = model.solve();
    CHECK(result[Exprs{x / y, x % y, floor_div(x, y), floor_mod(x, y), abs(x), x * y,
                       minimum({x, y}), maximum({x, y})}] ==
          std::vector<Value>{-3, -1, -4, 1, 7, -14, -7, 2});
    CHECK(result[Exprs{x < y, !(x < y), (x < y) ^ (x != y), implies(x > y, x == y),
                       element({5, x, 9}, y)}] == std::vector<Value>{1, 0, 0, 1, 9});
    CHECK(result[element({{1, 2, 3}, {4, 5, 6}}, y - 1, y)] == 6);
}

TEST_CASE("each global can be stated") {
    Model model;
    const Exprs next = model.int_vars(4, 0, 3);
    const Exprs previous = model.int_vars(4, 0, 3);
    model.add(circuit(next));
    model.add(inverse(next, previous));
    CHECK(model.count().solutions == 6);
    model.add(lex_less_equal(next, previous));
    CHECK(model.count().solutions == 3);
    model.add(global_cardinality({next[0], next[1]}, {1, 2}, {1, {0, 1}}));
    model.add(cumulative({next[0], next[1]}, {1, 1}, {1, 1}, 1));
    CHECK(model.count().solutions == 2);
    model.add(table({next[1]}, {{0}, {3}}));
    CHECK(model.solve()[next] == std::vector<Value>{1, 3, 0, 2});
}

TEST_CASE("misuse is refused, and limits decide nothing") {
    Model model;
    Model other;
    const Expr x = model.int_var(0, kMaxValue);
    CHECK_THROWS_AS(model.int_var(5, 3), std::invalid_argument);
    CHECK_THROWS_AS(model.int_vars(1'000'000'000'000, 0, 1), std::length_error);
    CHECK_THROWS_AS(model.add(other.bool_var()), std::invalid_argument);
    CHECK_THROWS_AS(other.add(all_different({x})), std::invalid_argument);
    CHECK_THROWS_AS(model.add(x), std::invalid_argument);
    CHECK_THROWS_AS(x * 2, std::overflow_error);
    const Exprs sides = model.int_vars(2, 1, 1'000'000'000);
    model.add(sides[0] * sides[0] == 2 * sides[1] * sides[1]);
    CHECK(model.solve({.time_limit = 0.01}).status == Status::Unknown);
    const Result stopped = model.solve({.should_stop = [] { return true; }});
    CHECK_THROWS_AS(stopped[x], std::logic_error);
}

TEST_CASE("soft constraints, conditions and the constraints of rosters and schedules") {
    Model model;
    const Exprs start = model.int_vars(3, 0, 9);
    const Exprs chosen = model.bool_vars(3);
    model.add(no_overlap(start, {4, 4, 4}, chosen));
    model.add(cumulative(start, {1, 1, 1}, {2, 2, 2}, 3, chosen));
    model.add(implies(chosen[0], table({start[0]}, {{0}, {1}}, true)));
    for (const Expr& boolean : chosen) model.prefer(boolean, 5, "chosen");
    model.prefer(run_lengths(chosen, 1, 1), 2, "apart");
    model.minimize(maximum(start));
    const Result result = model.solve({.time_limit = 60});
    // Both ends at 4 and 0 cost 4 + 5; all three would cost 8 + 2.
    CHECK(result.objective == 9);
    CHECK(result.penalties() == std::map<std::string, Value>{{"apart", 0}, {"chosen", 5}});

    Model words;
    const Exprs x = words.int_vars(3, 0, 2);
    words.add(regular(x, {{0, 0, 0}, {0, 1, 0}, {0, 2, 1}, {1, 0, 0}, {1, 1, 0}}, 0, {0, 1}));
    CHECK(words.count().solutions == 22);  // no 2 twice in a row
    words.add(subcircuit(x));
    CHECK(words.count().solutions == 6);
    words.add(bin_loads(x, {1, 2, 4}, 3)[0] + count_distinct(x) == 4);
    words.add(is_in(element_or({5, 6}, x[1], 7), {7}));
    words.add(no_overlap_2d(x, x, {1, 1, 1}, {1, 1, 1}));
    CHECK(words.solve()[x] == std::vector<Value>{0, 2, 1});
}

TEST_CASE("set-up times bind only tasks that follow each other") {
    Model model;
    const Exprs start = model.int_vars(3, 0, 20);
    model.add(no_overlap(start, {2, 2, 2}, {}, {{0, 1, 9}, {9, 0, 0}, {9, 9, 0}}));
    model.minimize(maximum(start));
    CHECK(model.solve({.time_limit = 60})[start] == std::vector<Value>{0, 3, 5});
    CHECK_THROWS_AS(no_overlap(start, {2, 2, 2}, {}, {{0, 1, 9}}), std::invalid_argument);
    CHECK_THROWS_AS(no_overlap({start[0]}, {2}, {}, {{-1}}), std::invalid_argument);
}

TEST_CASE("a plain sum of look-ups over an AllDifferent is bounded by the cheapest assignment") {
    constexpr int kCount = 40;
    Model model;
    const Exprs task = model.int_vars(kCount, 0, kCount - 1);
    model.add(all_different(task));
    Exprs paid;
    for (int i = 0; i < kCount; ++i) {
        Exprs costs;
        for (int j = 0; j < kCount; ++j) costs.emplace_back(i * j);
        paid.push_back(element(costs, task[i]));
    }
    model.minimize(sum(paid));
    const Result result = model.solve({.failure_limit = 10});
    CHECK(result.status == Status::Optimal);
    CHECK(result.objective ==
          kCount * (kCount - 1) * (kCount - 2) / 6);  // by the rearrangement inequality
}

}  // namespace
}  // namespace bimodal::testing
