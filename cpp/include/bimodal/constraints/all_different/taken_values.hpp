// The values of an AllDifferent's constants, which leave its other terms once and for all.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class TakenValues final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    /// The values rise.
    TakenValues(Views terms, std::vector<Value> values)
        : terms_(std::move(terms)), values_(std::move(values)) {}

    /// It runs at the root, as all do.
    void subscribe(Subscription& /*subscription*/) override {}

    bool propagate(Store& store) override {
        return std::ranges::all_of(terms_, [&](const View& term) {
            store.watchdog().spend(length(values_));
            return std::ranges::all_of(values_,
                                       [&](Value value) { return store.remove(term, value); });
        });
    }

  private:
    Views terms_;
    std::vector<Value> values_;
};

}  // namespace bimodal::detail
