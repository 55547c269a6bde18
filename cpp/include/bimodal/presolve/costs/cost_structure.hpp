// What is made of a model's costs and budgets, besides the plain constraints that state them.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/constraints/costs/quadratic_cost.hpp"
#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/presolve/costs/large_tour.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

struct CostStructure {
    std::vector<Transport> transports;
    std::optional<QuadraticCost> quadratic;  // of the objective
    std::optional<LargeTour> large_tour;     // likewise
    Views successors;                        // of the objective's tour, over flat variables
    std::vector<Summand> terms;  // with the constant they add up to the cost; none if they are few
    Wide constant = 0;

    /// Null unless the objective is the length of a tour.
    [[nodiscard]] const Transport* tour() const {
        const bool is_costed =
            !transports.empty() && transports[0].is_objective && transports[0].is_tour;
        return is_costed ? transports.data() : nullptr;
    }

    /// From the flat model's variables to the store's.
    void locate(const Views& places);
};

/// Takes a simplified model.
CostStructure find_cost_structure(const FlatModel& flat, Watchdog& watchdog);

}  // namespace bimodal::detail
