// What is made of a model's costs and budgets, besides the plain constraints that state them.
#pragma once

#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/methods/routing/routes.hpp"
#include "bimodal/post/relaxation/relaxation.hpp"
#include "bimodal/presolve/settings.hpp"
#include "bimodal/search/goal.hpp"

namespace bimodal::detail {

class Engine;
class FlatModel;

class CostPlan {
  public:
    /// Before the variables are made. The cost is resolved.
    CostPlan(const FlatModel& flat, std::optional<View> cost, EngineKind kind, Watchdog& watchdog);

    /// The variables that it needs after the model's, and their one range.
    [[nodiscard]] Index extra_count() const { return extra_count_; }
    [[nodiscard]] const Range& extra_range() const { return extra_range_; }

    /// `places` are the store's views of the flat model's variables.
    void post(Engine& engine, const Views& places);

    void fill(Goal& goal);

  private:
    void plan_cores(const FlatModel& flat);
    void post_transports(Engine& engine, const Views& places);
    void locate_relaxation(VarId first_extra, const Views& places);

    EngineKind kind_;
    std::vector<Transport> transports_;
    std::optional<Relaxation> relaxation_;
    std::vector<Summand> terms_;
    Wide constant_ = 0;
    std::vector<std::unique_ptr<Guide>> own_guides_;
    std::vector<Guide*> guides_;
    std::vector<RouteProblem::Amount> amounts_;
    std::unique_ptr<Guide> route_guide_;
    std::unordered_map<VarId, std::vector<VarId>> nearby_;
    CoreSums* core_sums_ = nullptr;
    Index extra_count_ = 0;
    Range extra_range_{0, 1};
};

}  // namespace bimodal::detail
