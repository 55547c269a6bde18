// Proposes short tours for a circuit with costs. The other constraints may refuse them.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/methods/one_tree/held_karp.hpp"
#include "bimodal/methods/routing/tour_search.hpp"

namespace bimodal::detail {

class TourGuide final : public Guide {
  public:
    explicit TourGuide(const Transport& tour) : tour_(tour) {}

    std::vector<Atom> propose(Store& store, Random& random) override {
        const Index count = tour_.item_count();
        if (!search_) {
            costs_ = matrix();
            search_.emplace(TourSearch::rows_of(costs_, count), likely_neighbours(store.watchdog()),
                            store.watchdog());
        }
        search_->improve(std::min(count, 2000), random);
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
        return HeldKarp::matrix_of(tour_,
                                   4 * CheapestAssignment::kLargestTotal / tour_.item_count());
    }

    /// The edges that the first 1-trees of an ascent have most often.
    [[nodiscard]] std::vector<std::vector<Index>> likely_neighbours(Watchdog& watchdog) const {
        constexpr Index kFewestNodes = 150;
        constexpr Index kTrees = 100;
        constexpr std::size_t kMostOfANode = 5;
        if (tour_.item_count() < kFewestNodes || !HeldKarp::suits(tour_)) return {};
        std::vector<std::map<Index, Index>> counts(tour_.item_count());
        HeldKarp ascent(tour_, watchdog);
        for (Index tree = 0; tree < kTrees && !ascent.is_done(); ++tree) {
            ascent.step();
            for (Index v = 0; v < length(counts); ++v)
                counts[ascent.parents()[v]][v] = ++counts[v][ascent.parents()[v]];
        }
        std::vector<std::vector<Index>> likely(counts.size());
        for (Index v = 0; v < length(counts); ++v) {
            for (const auto& own : counts[v]) likely[v].push_back(own.first);
            std::ranges::stable_sort(likely[v], std::greater{},
                                     [&](Index w) { return counts[v][w]; });
            likely[v].resize(std::min(likely[v].size(), kMostOfANode));
        }
        return likely;
    }

    const Transport& tour_;
    std::vector<Value> costs_;
    std::optional<TourSearch> search_;
    Value proposed_length_ = kMaxValue;
};

}  // namespace bimodal::detail
