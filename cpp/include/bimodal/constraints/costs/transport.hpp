// An assignment with costs, as it is found in a plain model.
#pragma once

#include <span>
#include <vector>

#include "bimodal/constraints/costs/cheapest_assignment.hpp"
#include "bimodal/engine/summand.hpp"

namespace bimodal::detail {

/// Each value of an item's variable puts it in a bin, at a cost, and each bin's load has a range.
/// The costs, the `rest` and the constant add up to at most 0.
struct Transport {
    using Arc = CheapestAssignment::Arc;

    std::vector<VarId> variables;
    std::vector<Index> starts{0};  // of each item's arcs
    std::vector<Arc> arcs;         // a label is the arc's first place here, and that of its value
    std::vector<Value> values;
    std::vector<Range> loads;
    std::vector<Summand> rest;
    Wide constant = 0;
    bool is_objective = false;  // the search wants these costs low
    bool is_tour = false;       // item i is node i, and its bin is the node after it

    [[nodiscard]] Index item_count() const { return length(variables); }
    [[nodiscard]] std::span<const Arc> arcs_of(Index item) const {
        return std::span(arcs).subspan(starts[item], starts[item + 1] - starts[item]);
    }
};

}  // namespace bimodal::detail
