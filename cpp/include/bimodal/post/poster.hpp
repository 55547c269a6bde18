// What is shared while the constraints of one model are posted.
#pragma once

#include <map>
#include <memory>
#include <typeindex>

#include "bimodal/engine/engine.hpp"
#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/search/model_structure.hpp"

namespace bimodal::detail {

class ClauseStore;

class Poster {
  public:
    /// `Boolean` is the constant 1, over the store's variables.
    Poster(Engine& engine, ClauseStore* clauses, ModelStructure& structure, View boolean)
        : engine_(engine), clauses_(clauses), structure_(structure), boolean_(boolean) {}

    /// Null unless the engine learns.
    [[nodiscard]] ClauseStore* clauses() const { return clauses_; }

    [[nodiscard]] Engine& engine() const { return engine_; }
    [[nodiscard]] Store& store() const { return engine_.store(); }
    [[nodiscard]] View boolean() const { return boolean_; }

    /// `constant` is for the model's variables; this is for the store's.
    [[nodiscard]] View number(Value value) const {
        return {boolean_.var, boolean_.scale, boolean_.offset - 1 + value};
    }

    /// Where a constraint tells the search of its tasks or its tour.
    [[nodiscard]] ModelStructure& structure() const { return structure_; }

    /// The one object of a type, through which constraints share what they have worked out.
    template <class Cache>
    Cache& cache() {
        std::shared_ptr<void>& slot = caches_[typeid(Cache)];
        if (!slot) slot = std::make_shared<Cache>();
        return *static_cast<Cache*>(slot.get());
    }

  private:
    Engine& engine_;
    ClauseStore* clauses_;
    ModelStructure& structure_;
    View boolean_;
    std::map<std::type_index, std::shared_ptr<void>> caches_;
};

}  // namespace bimodal::detail
