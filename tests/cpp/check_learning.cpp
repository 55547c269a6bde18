// check_learning SECONDS FILE...: finds a solution of each FlatZinc file, and then searches for it
// again with learning, stopping at the first clause that excludes it.
#include <fstream>
#include <iostream>
#include <sstream>

#include "bimodal/definitions.hpp"
#include "bimodal/flatzinc/clipping.hpp"
#include "bimodal/flatzinc/reader.hpp"
#include "witness.hpp"

namespace bimodal::testing {
namespace {

void check_file(const std::string& name, double seconds) {
    std::ostringstream read;
    read << std::ifstream(name).rdbuf();
    const std::string text = read.str();
    Watchdog unlimited;
    flatzinc::Problem problem;
    flatzinc::Reader(text, problem).read(unlimited);
    const flatzinc::Clipping clipping(problem.builder, problem.open, unlimited);
    const ModelData& model = problem.builder.data();
    Settings settings = problem.settings;
    settings.free_search = true;
    settings.restarts.reset();
    settings.time_limit = seconds;

    Watchdog watchdog(seconds);
    std::optional<OwnSolver> first;
    try {
        first.emplace(model, settings, watchdog);
        while (first->next({}) == Outcome::Solution && model.objective) {
        }
    } catch (const Stopped&) {
        std::cout << "(unproved) ";
    }
    if (!first || first->solution().empty()) {
        std::cout << "no solution to check against\n";
        return;
    }
    Witness witness(first->solution());
    const auto cost = model.objective ? std::optional(first->cost_limit()) : std::nullopt;
    std::uint64_t clauses = 0;
    for (settings.seed = 1; settings.seed <= 2; ++settings.seed) {
        settings.variant = static_cast<Index>(settings.seed);
        clauses += solve_before(witness, cost, model, settings);
    }
    std::cout << clauses << " clauses are right\n";
}

}  // namespace
}  // namespace bimodal::testing

int main(int count, char** arguments) try {
    for (int k = 2; k < count; ++k) {
        std::cout << arguments[k] << ": " << std::flush;
        bimodal::testing::check_file(arguments[k], std::stod(arguments[1]));
    }
} catch (const std::exception& error) {
    std::cout << error.what() << '\n';
    return 1;
}
