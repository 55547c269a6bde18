// The domains of a model after propagation, before any search.
#pragma once

#include <optional>
#include <stdexcept>
#include <utility>

#include "bimodal/run/solver.hpp"

namespace bimodal::detail {

class Fixpoint {
  public:
    /// Throws Stopped if time runs out.
    Fixpoint(const ModelData& model, const Settings& settings)
        : watchdog_(settings.time_limit, settings.should_stop),
          compiled_(model, model.objective ? Views{model.objective->term} : Views(),
                    settings.compile, watchdog_),
          consistent_(compiled_.engine().start()) {}

    [[nodiscard]] bool consistent() const { return consistent_; }

    /// The term's values are those of the view over the set.
    [[nodiscard]] std::pair<ValueSet, View> values_of(const View& term) const {
        if (!consistent_)
            throw std::invalid_argument(
                "propagation failed, so there are no domains: the model is infeasible");
        if (!compiled_.knows(term.var)) {
            throw std::invalid_argument(
                "this term has no domain of its own: it is newer than the propagation, or an "
                "expression that the solver did not need; equate it with a variable and ask about "
                "that");
        }
        const View place = compiled_.locate(term);
        return {compiled_.engine().store().ranges(place.var), place};
    }

  private:
    Watchdog watchdog_;
    CompiledModel compiled_;
    bool consistent_;
};

}  // namespace bimodal::detail
