// Judges values against the model as its user stated it. It shares no code with presolve or the
// propagators, so a fault in those is an error and never an answer.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/evaluate.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// Values of the variables and helpers, with the objective there.
struct Found {
    Assignment values;
    std::optional<Value> objective;
};

class Checker {
  public:
    /// The model must outlive it. `assumed` are Booleans that must hold too.
    Checker(const ModelData& model, Views assumed);

    /// What is wrong with the solution or its objective, in words. Empty if nothing is.
    [[nodiscard]] std::optional<std::string> fault_of(const Found& found);

    /// Throws std::logic_error if it has a fault.
    void require(const Found& found);

    /// The solution that the values of these terms spell out, if they do.
    [[nodiscard]] std::optional<Found> solution_of(std::span<const std::pair<View, Value>> hints);

    /// The same whether or not they are a solution, with the constraints that they break. The
    /// objective is empty if it is undefined there.
    struct Judgement {
        Found found;
        std::vector<Index> broken;
    };
    [[nodiscard]] std::optional<Judgement> judge(std::span<const std::pair<View, Value>> hints);

    /// Of one check, in the watchdog's steps.
    [[nodiscard]] std::int64_t work() const { return work_; }

  private:
    [[nodiscard]] Value value(const View& term) const { return term.at(values_[term.var]); }
    std::optional<Value> evaluate(const Relation& relation);
    bool is_kept(const Constraint& constraint);
    bool derive(VarId helper, const Constraint& constraint);

    const ModelData& model_;
    Views assumed_;
    std::vector<bool> is_used_;  // this and the next by node
    std::vector<Value> values_;
    std::vector<Value> arguments_;
    std::int64_t work_ = 0;
};

}  // namespace bimodal::detail
