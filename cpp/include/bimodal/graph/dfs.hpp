// Bi-DFS: the paper's Algorithm 1, with an explicit stack.
#pragma once

#include "bimodal/graph/concept.hpp"
#include "bimodal/graph/strategy.hpp"
#include "bimodal/graph/tracking_list.hpp"
#include "bimodal/support/stack.hpp"

namespace bimodal::detail {

template <Graph G>
class DepthFirstSearch {
  public:
    /// The paper's EXPLORE, from the unvisited vertex `root`. The visitor is told:
    ///   enter(v, parent)            when v is first visited;
    ///   revisit(v, w)               for an arc to a visited vertex, met among v's successors;
    ///   leave(v, parent, saw_all)   when v is done. Unless `saw_all`, v walked the list instead,
    ///                               so some of its arcs to visited vertices went unreported.
    template <class Visitor>
    void explore(const G& graph, Vertex root, TrackingList& unvisited, Strategy strategy,
                 Visitor& visitor) {
        const auto enter = [&](Vertex v, Vertex parent) {
            unvisited.remove(v);
            visitor.enter(v, parent);
            const Index degree = graph.degree(v);
            if (probes_list(strategy, unvisited.size(), degree)) {
                stack_.push({v, degree, unvisited.source(), {}});
            } else {
                stack_.push({v, degree, kNone, graph.successors(v)});
            }
        };
        stack_.clear();
        enter(root, kNone);
        while (!stack_.empty()) {
            Frame& frame = stack_.back();
            const Vertex v = frame.v;
            // Asked at every return to v: the list shrinks meanwhile, and a vertex that kept to
            // its many successors would break the bound of Theorem 1.
            if (frame.p_v == kNone && probes_list(strategy, unvisited.size(), frame.degree)) {
                frame.p_v = unvisited.source();
            }
            const bool by_successors = frame.p_v == kNone;
            const Vertex w = by_successors ? next_in_successors(graph, frame, unvisited, visitor)
                                           : next_in_list(graph, frame, unvisited);
            if (w != kNone) {
                enter(w, v);
            } else {
                stack_.pop();
                visitor.leave(v, stack_.empty() ? kNone : stack_.back().v, by_successors);
            }
        }
    }

  private:
    struct Frame {
        Vertex v;
        Index degree;
        Vertex p_v;  // v's place in the list, or kNone while it walks its successors
        typename G::Cursor successors;
    };

    /// Line 6.
    template <class Visitor>
    static Vertex next_in_successors(const G& graph, Frame& frame, const TrackingList& unvisited,
                                     Visitor& visitor) {
        while (true) {
            const Vertex w = graph.next(frame.v, frame.successors);
            if (w == kNone || unvisited.present(w)) return w;
            visitor.revisit(frame.v, w);
        }
    }

    /// Lines 10 to 13.
    static Vertex next_in_list(const G& graph, Frame& frame, const TrackingList& unvisited) {
        return with_arcs_from(graph, frame.v, [&](auto has_arc) {
            const Vertex end = unvisited.sink();
            Vertex w = unvisited.next(unvisited.track_prev(frame.p_v));
            while (w != end && !has_arc(w)) w = unvisited.next(w);
            frame.p_v = unvisited.prev(w);
            return w == end ? kNone : w;
        });
    }

    Stack<Frame> stack_;
};

}  // namespace bimodal::detail
