// A cost on the pairs of an AllDifferent's terms, as it is found in a plain model.
#pragma once

#include <vector>

#include "bimodal/engine/summand.hpp"
#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// Each item takes another of the values 0, 1 and so on. A pair's cost is listed with both its
/// items, so all else is doubled: the costs, the `rest` and the constant add up to at most 0.
struct QuadraticCost {
    struct Partner {
        Index item;
        Value weight;
    };

    /// With the owner at a and a partner at b, it costs `weight * table[a * value_count + b]`.
    struct Group {
        Index table;
        std::vector<Partner> partners;  // the heaviest first
    };

    Views items;
    Index value_count = 0;
    std::vector<Value> own_costs;            // by item and then value
    std::vector<std::vector<Group>> groups;  // by item
    std::vector<std::vector<Value>> tables;
    std::vector<Summand> rest;
    Wide constant = 0;
};

}  // namespace bimodal::detail
