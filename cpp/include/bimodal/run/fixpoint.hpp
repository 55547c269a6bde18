// The domains of a model after propagation, before any search.
#pragma once

#include <memory>
#include <utility>

#include "bimodal/model/model_data.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal::detail {

class PostedModel;
class Presolved;

class Fixpoint {
  public:
    /// Throws Stopped if time runs out.
    Fixpoint(const ModelData& model, const Settings& settings);

    [[nodiscard]] bool consistent() const { return consistent_; }

    /// The term's values are those of the view over the set.
    [[nodiscard]] std::pair<ValueSet, View> values_of(const View& term) const;

  private:
    Watchdog watchdog_;
    std::shared_ptr<Presolved> presolved_;
    std::shared_ptr<PostedModel> posted_;
    bool consistent_;
};

}  // namespace bimodal::detail
