// An engine with the propagators of one presolved part.
#pragma once

#include <memory>
#include <optional>

#include "bimodal/engine/engine.hpp"
#include "bimodal/post/engine_kind.hpp"
#include "bimodal/post/relaxation/relaxation.hpp"
#include "bimodal/presolve/presolve.hpp"

namespace bimodal::detail {

class ClauseStore;

class PostedModel {
  public:
    /// The part must outlive it.
    PostedModel(const Part& part, EngineKind kind, Watchdog& watchdog);
    PostedModel(const PostedModel&) = delete;
    PostedModel& operator=(const PostedModel&) = delete;
    ~PostedModel() = default;

    /// Not started yet.
    [[nodiscard]] Engine& engine() const { return *engine_; }

    /// Null unless the engine learns.
    [[nodiscard]] ClauseStore* clauses() const { return clauses_; }

    /// The part's, with what this engine's propagators can tell a search.
    [[nodiscard]] Goal& goal() { return goal_; }

  private:
    void list_scopes(const Part& part);
    void post_constraints(const Part& part);

    std::unique_ptr<Engine> engine_;
    ClauseStore* clauses_ = nullptr;
    Goal goal_;
    ModelStructure structure_;
    std::optional<Relaxation> relaxation_;
};

}  // namespace bimodal::detail
