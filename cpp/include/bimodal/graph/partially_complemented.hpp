// The paper's section 2.2: each vertex stores its successors or its non-successors, whichever are
// fewer.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"

namespace bimodal::detail {

class PartiallyComplemented {
  public:
    explicit PartiallyComplemented(Index column_count) : column_count_(column_count) {}

    /// `heads` may be unsorted and hold repeats; it is left in some other order.
    void add_row(std::vector<Vertex>& heads) {
        if (std::ranges::adjacent_find(heads, std::greater_equal{}) != heads.end()) {
            std::ranges::sort(heads);
            heads.erase(std::unique(heads.begin(), heads.end()), heads.end());
        }
        const bool complemented = length(heads) >= column_count_ - length(heads);
        complemented_.push_back(complemented);
        if (complemented) {
            auto head = heads.begin();
            for (Vertex w = 0; w < column_count_; ++w) {
                if (head != heads.end() && *head == w) {
                    ++head;
                } else {
                    stored_.add(w);
                }
            }
        } else {
            for (const Vertex w : heads) stored_.add(w);
        }
        stored_.end_row();
        arc_count_ += length(heads);
        stored_count_ += stored_.degree(row_count() - 1);
    }

    [[nodiscard]] Index row_count() const { return stored_.row_count(); }
    [[nodiscard]] Index column_count() const { return column_count_; }
    [[nodiscard]] std::int64_t arc_count() const { return arc_count_; }

    /// The paper's m-tilde.
    [[nodiscard]] std::int64_t stored_count() const { return stored_count_; }

    /// The graph, or its complement, for the traversals.
    class Reader {
      public:
        struct Cursor {
            const Vertex* stored;
            const Vertex* end;
            Vertex candidate;  // kNone if the stored vertices are the successors
        };

        Reader(const PartiallyComplemented& graph, bool complement)
            : graph_(graph), complement_(complement) {}

        [[nodiscard]] Index row_count() const { return graph_.row_count(); }
        [[nodiscard]] Index column_count() const { return graph_.column_count_; }
        [[nodiscard]] bool is_dense(Vertex v) const {
            return graph_.complemented_[v] != complement_;
        }

        [[nodiscard]] Index degree(Vertex v) const {
            return is_dense(v) ? column_count() - graph_.stored_.degree(v)
                               : graph_.stored_.degree(v);
        }

        [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
            return std::ranges::binary_search(graph_.stored_.row(v), w) != is_dense(v);
        }

        [[nodiscard]] Cursor successors(Vertex v) const {
            const std::span<const Vertex> row = graph_.stored_.row(v);
            return {row.data(), row.data() + row.size(), is_dense(v) ? 0 : kNone};
        }

        Vertex next(Vertex /*v*/, Cursor& cursor) const {
            if (cursor.candidate == kNone)
                return cursor.stored == cursor.end ? kNone : *cursor.stored++;
            for (; cursor.stored != cursor.end && *cursor.stored == cursor.candidate;
                 ++cursor.stored)
                ++cursor.candidate;
            return cursor.candidate < column_count() ? cursor.candidate++ : kNone;
        }

      private:
        const PartiallyComplemented& graph_;
        bool complement_;
    };

  private:
    Index column_count_;
    AdjacencyLists stored_;
    std::vector<bool> complemented_;
    std::int64_t arc_count_ = 0;
    std::int64_t stored_count_ = 0;
};

}  // namespace bimodal::detail
