// Proposes short tours for a circuit with costs. The other constraints may refuse them.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/methods/routing/tour_search.hpp"

namespace bimodal::detail {

class TourGuide final : public Guide {
  public:
    /// It keeps a matrix.
    static constexpr Index kMostNodes = 3000;

    explicit TourGuide(const Transport& tour) : tour_(tour) {}

    std::vector<Atom> propose(Store& store, Random& random) override {
        const Index count = tour_.item_count();
        if (!search_) search_.emplace(count, matrix(), store.watchdog());
        search_->improve(std::min(8 * count, 2000), random);
        std::vector<Atom> atoms;
        if (search_->best_length() == std::exchange(proposed_length_, search_->best_length()))
            return atoms;
        const auto order = search_->best();
        for (Index k = 0; k < count; ++k) {
            const auto arcs = tour_.arcs_of(order[k]);
            const auto arc = std::ranges::find(arcs, order[(k + 1) % count], &Transport::Arc::bin);
            if (arc != arcs.end())
                atoms.push_back({tour_.variables[order[k]], Atom::Equal, tour_.values[arc->label]});
        }
        return atoms;
    }

  private:
    /// A missing arc costs much more than any other, and yet a whole tour of them fits.
    [[nodiscard]] std::vector<Value> matrix() const {
        const Index count = tour_.item_count();
        std::vector<Value> costs(std::size_t{1} * count * count,
                                 4 * CheapestAssignment::kLargestTotal / count);
        for (Index v = 0; v < count; ++v) {
            for (const Transport::Arc& arc : tour_.arcs_of(v))
                costs[std::size_t{1} * v * count + arc.bin] = arc.cost;
        }
        return costs;
    }

    const Transport& tour_;
    std::optional<TourSearch> search_;
    Value proposed_length_ = kMaxValue;
};

}  // namespace bimodal::detail
