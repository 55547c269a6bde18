// An explicit graph, built row by row.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/graph/concept.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// Testing an arc walks a row, so this graph is for the CLASSIC strategy, which never asks.
class AdjacencyLists {
  public:
    using Cursor = std::size_t;

    void clear() {
        starts_.assign(1, 0);
        heads_.clear();
    }

    void add(Vertex head) { heads_.push_back(head); }
    void end_row() { starts_.push_back(heads_.size()); }

    [[nodiscard]] Index row_count() const { return length(starts_) - 1; }

    [[nodiscard]] std::span<const Vertex> row(Vertex v) const {
        return {heads_.data() + starts_[v], heads_.data() + starts_[v + 1]};
    }

    [[nodiscard]] Index degree(Vertex v) const { return length(row(v)); }
    [[nodiscard]] Cursor successors(Vertex v) const { return starts_[v]; }

    Vertex next(Vertex v, Cursor& cursor) const {
        return cursor == starts_[v + 1] ? kNone : heads_[cursor++];
    }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        const auto heads = row(v);
        return std::find(heads.begin(), heads.end(), w) != heads.end();
    }

    /// The graph with every arc turned round; its rows come out sorted.
    [[nodiscard]] AdjacencyLists transposed(Index column_count, Watchdog& watchdog) const {
        AdjacencyLists result;
        result.starts_.assign(column_count + 2, 0);
        result.heads_.resize(heads_.size());
        for (const Vertex w : heads_) ++result.starts_[w + 2];
        for (Vertex w = 0; w < column_count; ++w) result.starts_[w + 2] += result.starts_[w + 1];
        for (Vertex v = 0; v < row_count(); ++v) {
            watchdog.spend(std::int64_t{4} * degree(v));
            for (const Vertex w : row(v)) result.heads_[result.starts_[w + 1]++] = v;
        }
        result.starts_.pop_back();
        return result;
    }

  private:
    std::vector<std::size_t> starts_{0};
    std::vector<Vertex> heads_;
};

}  // namespace bimodal::detail
