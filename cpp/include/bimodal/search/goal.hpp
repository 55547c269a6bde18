// What a search looks for, and what the user has said about how.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/summand.hpp"
#include "bimodal/search/strategy.hpp"

namespace bimodal::detail {

class CoreSums;
class Guide;
struct Relaxation;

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

    // What compiling has made of the cost.
    Index variable_count = 0;  // of those that a solution fixes; a method may have more of its own
    std::vector<Guide*> guides = {};
    std::vector<Summand> cost_terms = {};  // with the constant they add up to the cost
    Wide cost_constant = 0;
    CoreSums* core_sums = nullptr;
    Relaxation* relaxation = nullptr;
};

}  // namespace bimodal::detail
