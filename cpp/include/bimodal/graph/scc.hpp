// Tarjan's strongly connected components on Bi-DFS, with a bimodal low-link.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "bimodal/graph/dfs.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// Vertices grouped by component. Components are numbered as they close: arcs between two of them
/// lead to the lower number.
class Components {
  public:
    void reset(Index vertex_count) {
        if (length(label_) < vertex_count) {
            label_.resize(vertex_count);
            members_.resize(vertex_count);
        }
        member_count_ = 0;
        starts_.assign(1, 0);
    }

    void add(Vertex v) {
        label_[v] = count();
        members_[member_count_++] = v;
    }

    void close() { starts_.push_back(member_count_); }

    [[nodiscard]] Index count() const { return length(starts_) - 1; }

    /// Meaningful only for a vertex that was visited since `reset`.
    [[nodiscard]] Index of(Vertex v) const { return label_[v]; }

    [[nodiscard]] std::span<const Vertex> all() const {
        return std::span(members_).first(member_count_);
    }

    [[nodiscard]] std::span<const Vertex> before(Index component) const {
        return all().first(starts_[component]);
    }

    [[nodiscard]] std::span<const Vertex> members(Index component) const {
        return before(component + 1).subspan(starts_[component]);
    }

  private:
    std::vector<Index> label_;
    std::vector<Vertex> members_;
    std::vector<Index> starts_{0};
    Index member_count_ = 0;
};

template <Graph G>
class Tarjan {
  public:
    /// The watchdog, if given, may end the traversals that follow, on their way down or back.
    void reset(Index vertex_count, Watchdog* watchdog = nullptr) {
        watchdog_ = watchdog;
        steps_a_vertex_ = std::min(kMostStepsAVertex, 8 + vertex_count / 8);
        components_.reset(vertex_count);
        // Only an interrupted run leaves vertices behind.
        for (const Entry& entry : stack_) height_[entry.v] = kOffStack;
        stack_.clear();
        if (length(height_) < vertex_count) height_.resize(vertex_count, kOffStack);
    }

    /// Adds the components that the unvisited vertex `root` reaches within `unvisited`.
    void explore(const G& graph, Vertex root, TrackingList& unvisited, Strategy strategy) {
        Visitor visitor{*this, graph, strategy};
        search_.explore(graph, root, unvisited, strategy, visitor);
    }

    void explore_all(const G& graph, TrackingList& unvisited, Strategy strategy) {
        while (!unvisited.empty()) {
            explore(graph, unvisited.next(unvisited.source()), unvisited, strategy);
        }
    }

    [[nodiscard]] const Components& components() const { return components_; }

  private:
    static constexpr Index kOffStack = std::numeric_limits<Index>::max();
    static constexpr Index kMostStepsAVertex = 256;

    // Heights on Tarjan's stack stand in for visit numbers: they are ordered alike.
    struct Entry {
        Vertex v;
        Index low;
    };

    struct Visitor {
        Tarjan& self;
        const G& graph;
        Strategy strategy;

        Index& low(Vertex v) { return self.stack_[self.height_[v]].low; }

        void enter(Vertex v, Vertex /*parent*/) {
            self.spend();
            self.height_[v] = length(self.stack_);
            self.stack_.push({v, self.height_[v]});
        }

        void revisit(Vertex v, Vertex w) { low(v) = std::min(low(v), self.height_[w]); }

        void leave(Vertex v, Vertex parent, bool saw_all) {
            self.spend();
            if (!saw_all) find_low_link(v);
            if (low(v) == self.height_[v]) {
                self.close_component(self.height_[v]);
            } else {
                low(parent) = std::min(low(parent), low(v));
            }
        }

        /// Scans the stack from the bottom: all that it passes are non-successors. Once they
        /// outnumber the successors, those are the shorter walk.
        void find_low_link(Vertex v) {
            const Index known = low(v);
            if (known == 0) return;
            const Index limit =
                strategy == Strategy::Comp ? known : std::min(known, graph.degree(v));
            const Index found = with_arcs_from(graph, v, [&](auto has_arc) {
                Index height = 0;
                while (height < limit && !has_arc(self.stack_[height].v)) ++height;
                return height;
            });
            if (found < limit) {
                low(v) = found;
                return;
            }
            if (limit < known) for_each_successor(graph, v, [&](Vertex w) { revisit(v, w); });
        }
    };

    void spend() {
        if (watchdog_ != nullptr) watchdog_->spend(steps_a_vertex_);
    }

    void close_component(Index height) {
        stack_.unwind(height, [this](Entry entry) {
            components_.add(entry.v);
            height_[entry.v] = kOffStack;
        });
        components_.close();
    }

    DepthFirstSearch<G> search_;
    Components components_;
    Stack<Entry> stack_;
    std::vector<Index> height_;
    Watchdog* watchdog_ = nullptr;
    Index steps_a_vertex_ = 0;
};

}  // namespace bimodal::detail
