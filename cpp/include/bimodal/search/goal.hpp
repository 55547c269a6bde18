// What a search looks for, and what the user has said about how.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/search/strategy.hpp"

namespace bimodal::detail {

struct Phase {
    Views terms;
    Select select = Select::FirstFail;
    ValueOrder value = ValueOrder::Min;
};

/// What is searched, in the store's variables.
struct Goal {
    std::vector<Phase> phases;
    std::vector<Atom> hints;
    std::vector<VarId> distinguishing;  // solutions differ in these; they rise
    std::optional<View> cost;           // to be minimised
};

}  // namespace bimodal::detail
