// Large-neighbourhood search: keeps most of the best solution and frees the rest.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class Neighbourhood {
  public:
    explicit Neighbourhood(std::vector<VarId> variables) : variables_(std::move(variables)) {}

    /// Gives variables their best values, on levels that the caller pops. A value that no longer
    /// fits, now that the cost must be lower, is passed over.
    void enter(Engine& engine, const std::vector<Value>& best, Random& random) {
        order_ = variables_;
        const Index count = length(order_);
        if (count == 0) return;
        shape_ = random.below(kShapes);
        const Index freed =
            std::clamp(static_cast<Index>(share_[shape_] * count), std::min(2, count), count);
        // The last `freed` of the order stay free.
        if (shape_ == kScattered) {
            shuffle(order_, random);
        } else if (shape_ == kAdjacent) {
            std::rotate(order_.begin(), order_.begin() + random.below(count), order_.end());
        } else {
            const Value centre = best[order_[random.below(count)]];
            shuffle(order_, random);
            std::ranges::stable_sort(order_, std::greater{},
                                     [&](VarId x) { return magnitude(Wide{best[x]} - centre); });
        }
        order_.resize(count - freed);
        shuffle(order_, random);
        Store& store = engine.store();
        for (const VarId x : order_) {
            if (store.fixed(x) || !store.contains(x, best[x])) continue;
            engine.push_level();
            if (!store.assign(x, best[x]) || !engine.propagate()) engine.pop_level();
        }
    }

    /// Frees more next time if this one was searched to the end, and less if it was not.
    void adapt(bool exhausted) {
        share_[shape_] = std::clamp(share_[shape_] * (exhausted ? 1.1 : 0.9), 1e-4, 0.9);
    }

  private:
    // The freed variables are any, or neighbours in the model, or near in value (as in time).
    static constexpr Index kScattered = 0;
    static constexpr Index kAdjacent = 1;
    static constexpr Index kShapes = 3;

    static void shuffle(std::vector<VarId>& items, Random& random) {
        for (Index k = length(items); k > 1; --k) std::swap(items[k - 1], items[random.below(k)]);
    }

    std::vector<VarId> variables_;
    std::vector<VarId> order_;
    std::vector<double> share_ = std::vector<double>(kShapes, 0.2);
    Index shape_ = 0;
};

}  // namespace bimodal::detail
