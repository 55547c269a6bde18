// Keeps an AllDifferent at full strength when several of its terms have shadows. The filter on the
// shadows misses only the Hall sets in which two such terms vie for a value elsewhere.
#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "bimodal/constraints/all_different/paper/component_finders.hpp"
#include "bimodal/constraints/all_different/paper/general_gac.hpp"

namespace bimodal::detail {

/// It sleeps through all removals until two of them have few enough values to be in a Hall set.
class OddHallSets final : public GeneralGac<BimodalFinder> {
  public:
    /// The terms with shadows come first.
    OddHallSets(const Store& store, DistinctTerms terms, Index odd_count)
        : GeneralGac(store, std::move(terms), Strategy::Tuned, false), odd_count_(odd_count) {}

    bool propagate(Store& store) override {
        const auto is_narrow = [&](const View& term) {
            return !store.fixed(term) && store.size(term) <= terms().size();
        };
        const bool is_awake =
            std::ranges::count_if(std::span(terms()).first(odd_count_), is_narrow) >= 2;
        Reversible& tolerance = changes().tolerance;
        if (is_awake != (tolerance == 0)) store.trail().set(tolerance, is_awake ? 0 : kMaxValue);
        if (is_awake) return GeneralGac::propagate(store);
        changes().clear();
        return true;
    }

  private:
    Index odd_count_;
};

}  // namespace bimodal::detail
