// The checker agrees with the propagators' own idea of each constraint, and names what is broken.
#include <stdexcept>
#include <string>

#include "bimodal/model/checker/checker.hpp"
#include "harness.hpp"
#include "random_model.hpp"
#include "witness.hpp"

namespace bimodal::testing {
namespace {

/// Whether an engine takes the values for a solution.
bool engine_accepts(const ModelData& model, const Assignment& values) {
    Watchdog watchdog;
    const Posted posted(model, watchdog, {.also_used = {model.objective->term}});
    if (!posted.engine().start()) return false;
    for (VarId node = 1; node < length(model.nodes); ++node) {
        if (model.nodes[node].kind != Node::Expression &&
            !posted.engine().store().assign(posted.locate({node}), values[model.nodes[node].slot]))
            return false;
    }
    return posted.engine().propagate();
}

TEST_CASE("the checker and an engine agree on solutions with one value changed") {
    int rejected = 0;
    int accepted = 0;
    for (int seed = 0; seed < seeds(600); ++seed) {
        CAPTURE(seed);
        const auto model = RandomModel(seed).data();
        Watchdog watchdog;
        OwnSolver solver(*model, {}, watchdog);
        if (solver.next({.failures = 2000}) != Outcome::Solution) continue;
        Random random(seed);
        std::vector<std::pair<View, Value>> hints;
        Assignment values = solver.found().values;
        values[1 + random.below(length(values) - 1)] += random.chance(0.5) ? 1 : -1;
        for (VarId node = 1; node < length(model->nodes); ++node) {
            if (model->nodes[node].kind != Node::Expression)
                hints.emplace_back(View{node}, values[model->nodes[node].slot]);
        }
        const bool is_solution = Checker(*model, {}).solution_of(hints).has_value();
        REQUIRE(is_solution == engine_accepts(*model, values));
        ++(is_solution ? accepted : rejected);
    }
    CHECK(std::min(accepted, rejected) > seeds(600) / 50);
}

TEST_CASE("a wrong solution is an error that names the constraint") {
    Builder builder;
    const Views x{builder.edit().add_variable(Range{0, 5}),
                  builder.edit().add_variable(Range{0, 5})};
    builder.require(builder.compare(x[0], Comparison::LessEqual, x[1]));
    builder.post(Op::AllDifferent, x);
    builder.edit().objective = {x[1]};
    Checker checker(builder.data(), {});
    CHECK(!checker.fault_of({{0, 1, 2}, 2}));
    CHECK(checker.fault_of({{0, 2, 2}, 2}) == "constraint 1 (all_different) is broken");
    CHECK(checker.fault_of({{0, 3, 2}, 2}) == "constraint 0 (linear) is broken");
    CHECK(checker.fault_of({{0, 1, 6}, 6}) == "variable 1 is outside its domain");
    CHECK(checker.fault_of({{0, 1, 2}, 1}) == "the objective is not that of the values");
    CHECK_THROWS_AS(checker.require({{0, 2, 2}, 2}), std::logic_error);
}

}  // namespace
}  // namespace bimodal::testing
