// The nodes that are not their own successor form one cycle. It runs beside AllDifferent, on
// domains that are already within 0..n-1.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/constraints/routing/successor_graph.hpp"
#include "bimodal/engine/propagator.hpp"
#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// A node is used once it cannot be its own successor. All used nodes must reach each other.
class OneCycle final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = false;

    explicit OneCycle(Views successors)
        : successors_(std::move(successors)), unvisited_(length(successors_)) {}

    void subscribe(Subscription& subscription) override { subscription.watch_values(successors_); }

    bool propagate(Store& store) override {
        const std::vector<Index> used = used_nodes(store);
        if (used.empty()) return true;
        unvisited_.restore();
        tarjan_.reset(length(successors_), &store.watchdog());
        tarjan_.explore(SuccessorGraph{store, successors_}, used[0], unvisited_, Strategy::Tuned);
        const Components& components = tarjan_.components();
        for (Index v = 0; v < length(successors_); ++v) {
            const bool within =
                !unvisited_.present(v) && components.of(v) == components.of(used[0]);
            if (!within && !store.assign(successors_[v], v)) return false;
        }
        return keep_paths_open(store, used);
    }

    /// By the arcs that are missing out of a set with one used node and without another.
    bool explain(Explanation& why) override {
        const Index count = length(successors_);
        const AdjacencyLists arcs = past_arcs(why, successors_);
        const std::vector<Index> used = used_nodes(why);
        if (used.empty()) return false;
        // Components close from the far end, so the first with a used node reaches no other such.
        explore(arcs, used[0], why);
        const auto lateness = [&](Index v) {
            return unvisited_.present(v) ? count : past_tarjan_.components().of(v);
        };
        const Index inside = std::ranges::min(used, {}, lateness);
        explore(arcs, inside, why);
        const auto outside =
            std::ranges::find_if(used, [&](Index v) { return unvisited_.present(v); });
        if (outside == used.end()) return false;
        std::vector<Value> closed(past_tarjan_.components().all().begin(),
                                  past_tarjan_.components().all().end());
        std::ranges::sort(closed);
        for (const Value v : closed) why.need_among(successors_[v], closed);
        return why.need_absent(successors_[inside], inside) &&
               why.need_absent(successors_[*outside], *outside);
    }

  private:
    template <class Known>
    [[nodiscard]] std::vector<Index> used_nodes(const Known& domains) const {
        std::vector<Index> used;
        for (Index v = 0; v < length(successors_); ++v) {
            if (!domains.contains(successors_[v], v)) used.push_back(v);
        }
        return used;
    }

    void explore(const AdjacencyLists& arcs, Index root, const Explanation& why) {
        unvisited_.restore();
        past_tarjan_.reset(length(successors_), &why.now().watchdog());
        past_tarjan_.explore(arcs, root, unvisited_, Strategy::Classic);
    }

    /// A path of fixed arcs may only close if it has every used node.
    bool keep_paths_open(Store& store, const std::vector<Index>& used) const {
        std::vector<bool> entered(successors_.size());
        for (const Index v : used) {
            if (store.fixed(successors_[v])) entered[store.value(successors_[v])] = true;
        }
        for (const Index first : used) {
            if (entered[first]) continue;
            Value last = first;
            Index passed = 0;
            for (; store.fixed(successors_[last]) && passed < length(used); ++passed)
                last = store.value(successors_[last]);
            const bool has_all =
                passed + (store.contains(successors_[last], last) ? 0 : 1) >= length(used);
            if (passed > 0 && !has_all && !store.remove(successors_[last], first)) return false;
        }
        return true;
    }

    Views successors_;
    TrackingList unvisited_;
    Tarjan<SuccessorGraph> tarjan_;
    Tarjan<AdjacencyLists> past_tarjan_;
};

}  // namespace bimodal::detail
