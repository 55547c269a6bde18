// Bipartite matching by augmenting paths, found with bimodal breadth-first search.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/graph/bfs.hpp"

namespace bimodal::detail {

class Matching {
  public:
    explicit Matching(Index rows = 0, Index columns = 0)
        : column_of_(rows, kNone), row_of_(columns, kNone) {}

    [[nodiscard]] Index row_count() const { return length(column_of_); }
    [[nodiscard]] Index column_count() const { return length(row_of_); }
    [[nodiscard]] Vertex column_of(Vertex row) const { return column_of_[row]; }
    [[nodiscard]] Vertex row_of(Vertex column) const { return row_of_[column]; }

    void grow(Index columns) {
        if (column_count() < columns) row_of_.resize(columns, kNone);
    }

    /// Returns the row's former column, which the caller must give to another row or release.
    Vertex match(Vertex row, Vertex column) {
        row_of_[column] = row;
        return std::exchange(column_of_[row], column);
    }

    void unmatch(Vertex row) {
        if (column_of_[row] != kNone) row_of_[std::exchange(column_of_[row], kNone)] = kNone;
    }

    /// Flips the alternating path that ends in `column`, where `reached_from` gives the row
    /// before each column. The path starts at an unmatched row.
    void flip_path(Vertex column, const std::vector<Vertex>& reached_from) {
        while (column != kNone) column = match(reached_from[column], column);
    }

  private:
    std::vector<Vertex> column_of_;
    std::vector<Vertex> row_of_;
};

/// Both methods take the list of usable columns, and leave it as they found it.
class Matcher {
  public:
    /// Kuhn's step: matches the unmatched `root` if an augmenting path starts there.
    template <Graph G>
    bool augment(const G& graph, Vertex root, Matching& matching, TrackingList& columns,
                 Strategy strategy) {
        queue_.assign(1, {root, 0});
        return grow_trees(graph, matching, columns, strategy) == 1;
    }

    /// Makes the matching maximum. Each round grows disjoint trees from all unmatched rows at
    /// once, so a large sparse graph is walked a few sleepn times instead of once a row.
    template <Graph G>
    void maximise(const G& graph, Matching& matching, TrackingList& columns, Strategy strategy) {
        match_greedily(graph, matching, columns, strategy);
        do {
            queue_.clear();
            for (Vertex row = 0; row < matching.row_count(); ++row) {
                if (matching.column_of(row) == kNone) queue_.push_back({row, length(queue_)});
            }
        } while (grow_trees(graph, matching, columns, strategy) > 0);
    }

  private:
    struct Visit {
        Vertex row;
        Index tree;
    };

    template <Graph G>
    static void match_greedily(const G& graph, Matching& matching, TrackingList& columns,
                               Strategy strategy) {
        const Index mark = columns.removed_count();
        for (Vertex row = 0; row < matching.row_count(); ++row) {
            const Vertex column = matching.column_of(row);
            if (column != kNone && columns.present(column)) columns.remove(column);
        }
        for (Vertex row = 0; row < matching.row_count(); ++row) {
            if (matching.column_of(row) != kNone) continue;
            take_successors(graph, row, columns, strategy, [&](Vertex column) {
                matching.match(row, column);
                return true;
            });
        }
        columns.restore(mark);
    }

    /// Grows a tree from each queued row until it meets a free column. Returns how many did.
    template <Graph G>
    Index grow_trees(const G& graph, Matching& matching, TrackingList& columns, Strategy strategy) {
        const Index mark = columns.removed_count();
        const Index tree_count = length(queue_);
        reached_from_.resize(matching.column_count());
        finished_.assign(tree_count, false);
        Index augmented = 0;
        for (Index head = 0; head < length(queue_) && augmented < tree_count; ++head) {
            const Visit visit = queue_[head];
            if (finished_[visit.tree]) continue;
            const auto reach = [&](Vertex column) {
                reached_from_[column] = visit.row;
                const Vertex owner = matching.row_of(column);
                if (owner == kNone) {
                    matching.flip_path(column, reached_from_);
                } else {
                    queue_.push_back({owner, visit.tree});
                }
                return owner == kNone;
            };
            if (take_successors(graph, visit.row, columns, strategy, reach)) {
                finished_[visit.tree] = true;
                ++augmented;
            }
        }
        columns.restore(mark);
        return augmented;
    }

    std::vector<Visit> queue_;
    std::vector<Vertex> reached_from_;
    std::vector<bool> finished_;
};

}  // namespace bimodal::detail
