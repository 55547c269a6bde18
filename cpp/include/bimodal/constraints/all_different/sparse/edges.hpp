// The variable-value graph of a large sparse AllDifferent, listed from both sides.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "bimodal/constraints/all_different/paper/value_graph.hpp"

namespace bimodal::detail {

/// A copy of the domains that takes memory by the pair. A term that can take an excepted value
/// has, in place of those, one column that is its alone.
class SparseEdges final : public Undoable {
  public:
    struct Entry {
        Index other;  // the column in a term's list, the term in a column's
        Index edge;
    };

    SparseEdges(const Store& store, const DistinctTerms& terms) : index_(store, terms) {
        column_count_ = index_.count() + (terms.exceptions.empty() ? 0 : terms.count());
        std::vector<Index> columns;
        for (Index t = 0; t < terms.count(); ++t) {
            columns.clear();
            store.for_each_value(terms.views[t], [&](Value value) {
                if (!terms.excepted(value)) columns.push_back(index_.find(value));
            });
            if (terms.can_escape(store, t)) columns.push_back(index_.count() + t);
            std::sort(columns.begin(), columns.end());
            store.watchdog().spend(std::int64_t{8} * length(columns));
            for (const Index column : columns) edges_.push_back({t, column});
        }
        by_term_.build(edges_, terms.count(), &Edge::term, &Edge::column, store.watchdog());
        by_column_.build(edges_, column_count_, &Edge::column, &Edge::term, store.watchdog());
    }

    [[nodiscard]] Index column_count() const { return column_count_; }
    [[nodiscard]] Index live_count() const { return length(edges_) - length(removed_); }
    [[nodiscard]] const ValueIndex& index() const { return index_; }
    [[nodiscard]] bool is_escape(Index column) const { return column >= index_.count(); }
    [[nodiscard]] std::span<const Entry> columns_of(Index t) const { return by_term_.live(t); }
    [[nodiscard]] std::span<const Entry> terms_of(Index column) const {
        return by_column_.live(column);
    }

    /// The live edge between the two, or kNone. A term's edges are numbered by rising column.
    [[nodiscard]] Index find(Index t, Index column) const {
        const auto end = edges_.begin() + by_term_.lists[t + 1].start;
        const auto found = std::partition_point(edges_.begin() + by_term_.lists[t].start, end,
                                                [&](Edge edge) { return edge.column < column; });
        if (found == end || found->column != column) return kNone;
        const auto edge = static_cast<Index>(found - edges_.begin());
        return by_term_.places[edge] < by_term_.lists[t].end ? edge : kNone;
    }

    /// The last live entry of either list takes the edge's place.
    void remove(Index edge, Trail& trail) {
        by_term_.remove(edges_[edge].term, edge);
        by_column_.remove(edges_[edge].column, edge);
        removed_.push(edge);
        trail.record(*this);
    }

    void undo() override {
        const Edge edge = edges_[removed_.pop()];
        ++by_term_.lists[edge.term].end;
        ++by_column_.lists[edge.column].end;
    }

    // The graph concept, from terms to columns.
    using Cursor = Index;
    [[nodiscard]] Index degree(Vertex t) const { return length(columns_of(t)); }
    [[nodiscard]] bool has_arc(Vertex t, Vertex column) const { return find(t, column) != kNone; }
    [[nodiscard]] Cursor successors(Vertex t) const { return by_term_.lists[t].start; }

    Vertex next(Vertex t, Cursor& cursor) const {
        return cursor == by_term_.lists[t].end ? kNone : by_term_.entries[cursor++].other;
    }

  private:
    struct Edge {
        Index term;
        Index column;
    };

    struct Side {
        struct List {
            Index start;
            Index end;
        };

        void build(const std::vector<Edge>& edges, Index count, Index Edge::* key,
                   Index Edge::* other, Watchdog& watchdog) {
            lists.resize(count + 1);
            for (const Edge& edge : edges) ++lists[edge.*key + 1].start;
            for (Index k = 1; k <= count; ++k) lists[k].end = lists[k].start += lists[k - 1].start;
            entries.resize(edges.size());
            places.resize(edges.size());
            for (Index e = 0; e < length(edges); ++e) {
                watchdog.spend(4);
                places[e] = lists[edges[e].*key].end++;
                entries[places[e]] = {edges[e].*other, e};
            }
        }

        [[nodiscard]] std::span<const Entry> live(Index key) const {
            return {entries.data() + lists[key].start, entries.data() + lists[key].end};
        }

        void remove(Index key, Index edge) {
            const Index last = --lists[key].end;
            const Index moved = entries[last].edge;
            std::swap(entries[places[edge]], entries[last]);
            std::swap(places[edge], places[moved]);
        }

        std::vector<List> lists;
        std::vector<Entry> entries;
        std::vector<Index> places;
    };

    ValueIndex index_;
    std::vector<Edge> edges_;
    Side by_term_;
    Side by_column_;
    Stack<Index> removed_;
    Index column_count_ = 0;
};

}  // namespace bimodal::detail
