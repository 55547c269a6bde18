// One engine for a whole model, in which each of its variables has a domain.
#pragma once

#include <utility>

#include "bimodal/post/posted_model.hpp"

namespace bimodal::testing {

using namespace bimodal::detail;  // NOLINT(*-using-namespace)

class Posted {
  public:
    Posted(const ModelData& model, Watchdog& watchdog, PresolveSettings settings = {},
           EngineKind kind = EngineKind::Plain)
        : presolved_(model, std::move(settings), watchdog),
          posted_(presolved_.parts()[0], kind, watchdog) {}

    [[nodiscard]] Engine& engine() const { return posted_.engine(); }
    [[nodiscard]] ClauseStore* clauses() const { return posted_.clauses(); }
    [[nodiscard]] View locate(const View& term) const { return presolved_.locate(term); }

  private:
    Presolved presolved_;
    PostedModel posted_;
};

}  // namespace bimodal::testing
