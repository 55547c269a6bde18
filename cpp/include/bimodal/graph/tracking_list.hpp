// The paper's Definition 1.
#pragma once

#include <vector>

#include "bimodal/graph/concept.hpp"

namespace bimodal::detail {

/// A doubly linked list over 0..n-1 whose removed nodes keep their pointers. That lets a paused
/// scan find its place again, and lets removals be undone in reverse.
class TrackingList {
  public:
    explicit TrackingList(Index count = 0) { reset(count); }

    void reset(Index count) {
        count_ = count;
        removed_count_ = 0;
        links_.resize(count + 2);
        removed_.resize(count);
        Vertex last = source();
        for (Vertex v = 0; v < count; ++v) {
            join(last, v);
            last = v;
        }
        join(last, sink());
    }

    [[nodiscard]] Vertex source() const { return count_; }
    [[nodiscard]] Vertex sink() const { return count_ + 1; }
    [[nodiscard]] Index size() const { return count_ - removed_count_; }
    [[nodiscard]] bool empty() const { return size() == 0; }
    [[nodiscard]] Vertex next(Vertex v) const { return links_[v].next; }
    [[nodiscard]] Vertex prev(Vertex v) const { return links_[v].prev; }
    [[nodiscard]] bool present(Vertex v) const { return links_[v].present; }

    /// The paper's trackPrev: the first present node along the `prev` pointers from `v`.
    [[nodiscard]] Vertex track_prev(Vertex v) const {
        while (!present(v)) v = prev(v);
        return v;
    }

    void remove(Vertex v) {
        links_[prev(v)].next = next(v);
        links_[next(v)].prev = prev(v);
        links_[v].present = false;
        removed_[removed_count_++] = v;
    }

    /// How many nodes are out: a mark for `restore`.
    [[nodiscard]] Index removed_count() const { return removed_count_; }

    /// Undoes the removals made since `mark`, at a cost of one step each.
    void restore(Index mark = 0) {
        while (removed_count_ > mark) {
            const Vertex v = removed_[--removed_count_];
            links_[prev(v)].next = v;
            links_[next(v)].prev = v;
            links_[v].present = true;
        }
    }

  private:
    // The paper tests prev(next(v)) == v; a flag answers with one cache miss instead of two.
    struct Links {
        Vertex prev = kNone;
        Vertex next = kNone;
        bool present = true;
    };

    void join(Vertex first, Vertex second) {
        links_[first].next = second;
        links_[first].present = true;
        links_[second].prev = first;
    }

    std::vector<Links> links_;
    std::vector<Vertex> removed_;
    Index count_ = 0;
    Index removed_count_ = 0;
};

}  // namespace bimodal::detail
