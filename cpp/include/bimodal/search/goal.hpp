// What a search looks for, and what the user has said about how.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/summand.hpp"
#include "bimodal/search/branching/strategy.hpp"
#include "bimodal/search/model_structure.hpp"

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
    double choices = 0;  // the values of the distinguishing variables, as far as they are narrow

    // What presolve has made of the cost.
    Index variable_count = 0;  // of those that a solution fixes; a method may have more of its own
    std::vector<Guide*> guides = {};
    std::vector<Guide*> budgets = {};      // each proposes the assignment that spends least of it
    std::vector<Summand> cost_terms = {};  // with the constant they add up to the cost
    Wide cost_constant = 0;
    CoreSums* core_sums = nullptr;
    Relaxation* relaxation = nullptr;
    std::unordered_map<VarId, std::vector<VarId>> nearby =
        {};  // in a tour, by the successor of each node

    const ModelStructure* structure = nullptr;  // null if every solution is wanted

    [[nodiscard]] Value cost_of(const std::vector<Value>& solution) const {
        return cost->at(solution[cost->var]);
    }
    [[nodiscard]] bool has_orders() const {
        return structure != nullptr && !structure->orders.empty();
    }
};

}  // namespace bimodal::detail
