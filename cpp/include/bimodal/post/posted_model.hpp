// Makes an engine from a model. The same model and settings always give the same engine.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/model/evaluate.hpp"
#include "bimodal/presolve/settings.hpp"
#include "bimodal/search/model_structure.hpp"

namespace bimodal::detail {

class ClauseStore;
class CostPlan;
struct Goal;
class FlatModel;
class Flattener;
struct Network;

class CompiledModel {
  public:
    /// `also_used` are terms that `locate` will be asked about.
    CompiledModel(const ModelData& model, std::span<const View> also_used, CompileSettings settings,
                  Watchdog& watchdog) {
        try {
            compile(model, also_used, settings, watchdog);
        } catch (const std::overflow_error&) {
            // A view of a view can overflow where the equality between them does not.
            if (!std::exchange(settings.rewrite, false)) throw;
            compile(model, also_used, settings, watchdog);
        }
    }

    /// Not started yet.
    [[nodiscard]] Engine& engine() const { return *engine_; }

    /// Null unless it was compiled for learning.
    [[nodiscard]] ClauseStore* clauses() const { return clauses_; }

    /// Whether the solver has a variable for this node of the model.
    [[nodiscard]] bool knows(VarId node) const {
        return node < length(places_) && places_[node].var != kNone;
    }

    /// A term of the model, over the store's variables.
    [[nodiscard]] View locate(const View& term) const {
        const View& place = places_[term.var];
        if (place.var == zero_) return {zero_, 1, term.at(place.offset)};
        return {place.var, checked(Wide{term.scale} * place.scale, "a coefficient"),
                checked(Wide{term.scale} * place.offset + term.offset, "an offset")};
    }

    /// Fills in the variables, and what was made of the cost.
    void describe(Goal& goal) const;

    [[nodiscard]] const std::vector<VarId>& distinguishing() const { return distinguishing_; }

    /// From the values of all the store's variables.
    [[nodiscard]] Assignment assignment(std::span<const Value> solution) const {
        Assignment values;
        values.reserve(slots_.size());
        for (const VarId node : slots_)
            values.push_back(places_[node].at(solution[places_[node].var]));
        return values;
    }

  private:
    void compile(const ModelData& model, std::span<const View> also_used,
                 const CompileSettings& settings, Watchdog& watchdog);
    void create_variables(FlatModel& flat, const Flattener& flattener,
                          const CompileSettings& settings, Watchdog& watchdog);
    void list_model_variables(const ModelData& model);
    void list_scopes(const FlatModel& flat);
    void post_constraints(FlatModel& flat);

    std::unique_ptr<Engine> engine_;
    ClauseStore* clauses_ = nullptr;
    std::shared_ptr<CostPlan> costs_;
    ModelStructure structure_;
    std::shared_ptr<Network> network_;
    Views places_;  // by node
    std::vector<VarId> slots_;
    std::vector<VarId> distinguishing_;
    VarId zero_ = 0;
};

}  // namespace bimodal::detail
