// The check of learned clauses against a known solution.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/run/solver.hpp"

namespace bimodal::testing {

using namespace bimodal::detail;  // NOLINT(*-using-namespace)

/// A solver with a presolve of its own.
class OwnSolver : public Solver {
  public:
    OwnSolver(const ModelData& model, const Settings& settings, Watchdog& watchdog)
        : OwnSolver(model, settings, watchdog,
                    std::make_shared<Presolved>(model, in_one_part(model, settings), watchdog)) {}

    /// So that a clause and a solution speak of the same variables.
    static PresolveSettings in_one_part(const ModelData& model, const Settings& settings) {
        PresolveSettings own = presolve_settings(model, settings);
        own.keeps = Keeps::Solutions;
        return own;
    }

  private:
    OwnSolver(const ModelData& model, const Settings& settings, Watchdog& watchdog,
              const std::shared_ptr<Presolved>& presolved)
        : Solver(model, *presolved, settings, watchdog), kept_(presolved) {}

    std::shared_ptr<Presolved> kept_;
};

/// Stops at the first clause that excludes a known solution.
class Witness : public Audit {
  public:
    /// Of all the store's variables.
    explicit Witness(std::vector<Value> solution) : solution_(std::move(solution)) {}

    void learned(std::span<const Atom> nogood) override {
        const auto holds = [&](const Atom& atom) {
            return atom.var < length(solution_) && atom.holds_for(solution_[atom.var]);
        };
        if (!std::ranges::all_of(nogood, holds)) return;
        std::string text = "a learned clause excludes the known solution: not all of";
        for (const Atom& atom : nogood)
            text += " x" + std::to_string(atom.var) +
                    std::array{"==", "!=", "<=", ">="}[atom.kind] + std::to_string(atom.value);
        throw std::logic_error(text);
    }

  private:
    std::vector<Value> solution_;
};

/// Solves with learning until it is as good as the witness, whose cost is `cost`. Returns how many
/// clauses were checked, and throws std::logic_error if one is wrong.
inline std::uint64_t solve_before(Witness& witness, std::optional<Value> cost,
                                  const ModelData& model, Settings settings) {
    settings.audit = &witness;
    settings.learn = true;
    Watchdog watchdog(settings.time_limit);
    OwnSolver solver(model, settings, watchdog);
    try {
        for (Outcome outcome = Outcome::Solution; outcome == Outcome::Solution;) {
            outcome = solver.next(settings.limits);
            if (outcome == Outcome::Exhausted)
                throw std::logic_error("the search missed the known solution");
            if (outcome == Outcome::Solution && (!cost || solver.cost_limit() <= *cost)) break;
        }
    } catch (const Stopped&) {
        return solver.stats().learned;
    }
    return solver.stats().learned;
}

}  // namespace bimodal::testing
