// A model after presolve. It never changes, so all methods and all threads of a solve share one.
// The same model and settings always give the same.
#pragma once

#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/model/evaluate.hpp"
#include "bimodal/presolve/costs/cost_structure.hpp"
#include "bimodal/presolve/settings.hpp"

namespace bimodal::detail {

/// A term over flat variables, as one over their places. `zero` is the place of the constants.
inline View locate(const View& term, const Views& places, VarId zero) {
    const View& place = places[term.var];
    if (place.var == zero) return {zero, 1, term.at(place.offset)};
    return {place.var, checked(Wide{term.scale} * place.scale, "a coefficient"),
            checked(Wide{term.scale} * place.offset + term.offset, "an offset")};
}

/// Constraints that share no variable with the others. Each engine of it has the same variables.
struct Part {
    explicit Part(FlatModel own) : flat(std::move(own)) {}
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;
    ~Part() = default;

    FlatModel flat;
    Views places;                   // by flat variable: its view in the store
    std::vector<DomainSpec> specs;  // by variable of the store; the last is the constant 0
    std::vector<ValueSet> negated;  // domains that the specs refer to
    std::vector<VarId> searched;    // the flat variables of a stated search

    // In the store's variables.
    Goal goal;
    CostStructure costs;

    Index first = 0;  // the place of its values in a solution of the whole model

    [[nodiscard]] VarId zero() const { return length(specs) - 1; }
    [[nodiscard]] View locate(const View& term) const {
        return detail::locate(term, places, zero());
    }
};

/// A solution is the values of each part's store, one part after the other.
class Presolved {
  public:
    Presolved(const ModelData& model, PresolveSettings settings, Watchdog& watchdog);

    [[nodiscard]] const std::deque<Part>& parts() const { return parts_; }
    [[nodiscard]] Index solution_size() const { return solution_size_; }

    /// With the parts' costs it adds up to the cost.
    [[nodiscard]] Wide cost_constant() const { return cost_constant_; }

    /// Whether a solution holds a value for this node of the model.
    [[nodiscard]] bool knows(VarId node) const {
        return node < length(places_) && places_[node].var != kNone &&
               places_[node].var < solution_size_;
    }

    /// A term of the model that it `knows`, over the places in a solution.
    [[nodiscard]] View locate(const View& term) const {
        return detail::locate(term, places_, parts_[0].zero());
    }

    /// The values of the model's own variables.
    [[nodiscard]] Assignment assignment(std::span<const Value> solution) const;

  private:
    void run(const ModelData& model, const PresolveSettings& settings, Watchdog& watchdog);
    void plan_postsolve(const ModelData& model, FlatModel& whole, Views places);

    std::deque<Part> parts_;
    Views places_;  // by node
    Views slots_;
    Postsolve postsolve_;
    Index solution_size_ = 0;
    Index removed_count_ = 0;  // they have places after the solution's
    Wide cost_constant_ = 0;
};

}  // namespace bimodal::detail
