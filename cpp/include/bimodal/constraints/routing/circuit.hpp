// The successors form one cycle through all nodes. These two run beside AllDifferent, on domains
// that are already within 0..n-1 and without self-loops.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/constraints/routing/successor_graph.hpp"
#include "bimodal/engine/propagator.hpp"
#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// Joins fixed arcs into paths, and keeps a path's last node from closing it early.
class NoSubtour final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    explicit NoSubtour(Views successors)
        : successors_(std::move(successors)),
          fixed_(length(successors_)),
          nodes_(successors_.size()) {
        for (Index v = 0; v < length(nodes_); ++v) nodes_[v] = {v, v, 1};
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(successors_, Event::Fix, fixed_);
    }

    bool propagate(Store& store) override {
        Trail& trail = store.trail();
        while (!fixed_.empty()) {
            const Index tail = fixed_.take().term;
            if (!store.fixed(successors_[tail]) || nodes_[tail].first == kNone) continue;
            const Value head = store.value(successors_[tail]);
            const Reversible first = nodes_[tail].first;
            const Reversible last = nodes_[head].last;
            if (last == kNone) return false;
            trail.set(nodes_[tail].first, kNone);
            trail.set(nodes_[head].last, kNone);
            if (head == first) {
                if (nodes_[first].count < length(nodes_)) return false;
                continue;
            }
            trail.set(nodes_[first].last, last);
            trail.set(nodes_[last].first, first);
            trail.set(nodes_[first].count, nodes_[first].count + nodes_[head].count);
            if (nodes_[first].count < length(nodes_) && !store.remove(successors_[last], first))
                return false;
        }
        return true;
    }

    /// By the arcs of a short cycle, or by two arcs into one node.
    bool explain(Explanation& why) override {
        const Index count = length(nodes_);
        std::vector<Index> heads(count, kNone);
        std::vector<Index> tails(count, kNone);
        for (Index v = 0; v < count; ++v) {
            const auto head = why.value(successors_[v]);
            if (!head) continue;
            if (tails[*head] != kNone)
                return why.need_value(successors_[v]) && why.need_value(successors_[tails[*head]]);
            tails[heads[v] = static_cast<Index>(*head)] = v;
        }
        for (Index first = 0; first < count; ++first) {
            std::vector<Index> path;
            Index v = first;
            for (; heads[v] != kNone; v = std::exchange(heads[v], kNone)) path.push_back(v);
            if (v != first || path.empty() || length(path) == count) continue;
            for (const Index node : path) why.need_value(successors_[node]);
            return true;
        }
        return false;
    }

  private:
    struct Node {
        Reversible first;  // of the path that ends here; kNone once an arc leaves this node
        Reversible last;   // of the path that starts here; kNone once an arc enters this node
        Reversible count;  // of nodes on the path that starts here
    };

    Views successors_;
    Inbox fixed_;
    std::vector<Node> nodes_;
};

/// Fails unless the arcs that are left form one strongly connected component.
class StronglyConnected final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    explicit StronglyConnected(Views successors)
        : successors_(std::move(successors)), unvisited_(length(successors_)) {}

    void subscribe(Subscription& subscription) override { subscription.watch_values(successors_); }

    bool propagate(Store& store) override {
        if (is_dense(store)) return true;
        unvisited_.restore();
        tarjan_.reset(length(successors_), &store.watchdog());
        tarjan_.explore(SuccessorGraph{store, successors_}, 0, unvisited_, Strategy::Tuned);
        return unvisited_.empty() && tarjan_.components().count() == 1;
    }

    /// By the arcs that are missing out of a set of nodes.
    bool explain(Explanation& why) override {
        const Index count = length(successors_);
        const AdjacencyLists arcs = past_arcs(why, successors_);
        TrackingList unvisited(count);
        Tarjan<AdjacencyLists> tarjan;
        tarjan.reset(count, &why.now().watchdog());
        tarjan.explore(arcs, 0, unvisited, Strategy::Classic);
        const auto closed = tarjan.components().members(0);
        std::vector<Value> nodes(closed.begin(), closed.end());
        std::ranges::sort(nodes);
        for (const Value v : nodes) why.need_among(successors_[v], nodes);
        return length(nodes) < count;
    }

  private:
    /// With the fixed arcs joined up, each node has arcs to half of the others. No two parts can
    /// then be closed; and AllDifferent leaves no arc into one that is.
    [[nodiscard]] bool is_dense(const Store& store) const {
        Size open = 0;
        Size fewest = kFixedKey;
        for (const View& successor : successors_) {
            open += store.size(successor) > 1 ? 1 : 0;
            fewest = std::min(fewest, size_key(store.size(successor)));
        }
        return open > 0 && 2 * (fewest + 2) >= open;
    }

    Views successors_;
    TrackingList unvisited_;
    Tarjan<SuccessorGraph> tarjan_;
};

}  // namespace bimodal::detail
