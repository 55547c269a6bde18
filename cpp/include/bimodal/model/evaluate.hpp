// The value of any expression under a solution, whether or not the solver knew of it.
#pragma once

#include <span>
#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "bimodal/model/model_data.hpp"

namespace bimodal::detail {

/// The values of the variables and helpers, by slot.
using Assignment = std::vector<Value>;

class Evaluator {
  public:
    Evaluator(const ModelData& model, std::span<const Value> assignment)
        : model_(model), assignment_(assignment) {}

    Value operator()(const View& term) {
        if (!known(term.var)) work_out(term.var);
        return value_of(term);
    }

  private:
    [[nodiscard]] bool known(VarId node) const {
        return model_.definition_of(node) == nullptr || computed_.contains(node);
    }

    [[nodiscard]] Value value_of(const View& term) const {
        const Node& node = model_.nodes[term.var];
        if (node.kind == Node::Expression) return term.at(computed_.at(term.var));
        if (node.slot >= length(assignment_)) {
            throw std::invalid_argument("this variable was added to the model after it was solved");
        }
        return term.at(assignment_[node.slot]);
    }

    /// With a stack of its own: a sum built term by term is as deep as it is long.
    void work_out(VarId root) {
        std::vector<VarId> stack{root};
        std::vector<Value> values;
        while (!stack.empty()) {
            const VarId node = stack.back();
            const Relation& definition = model_.definitions[model_.nodes[node].slot];
            const auto args = model_.arguments_of(definition);
            for (const View& arg : args) {
                if (!known(arg.var)) stack.push_back(arg.var);
            }
            if (stack.back() != node) continue;
            stack.pop_back();
            values.clear();
            for (const View& arg : args) values.push_back(value_of(arg));
            computed_[node] = compute(definition.op, values, model_.constants_of(definition));
        }
    }

    const ModelData& model_;
    std::span<const Value> assignment_;
    std::unordered_map<VarId, Value> computed_;
};

}  // namespace bimodal::detail
