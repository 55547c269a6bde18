// The variable-value graph, read straight from the domains (the paper's section 2.3).
#pragma once

#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/graph/adjacency_lists.hpp"

namespace bimodal::detail {

class ValueGraph {
  public:
    using Cursor = ValueCursor;

    ValueGraph(const Store& store, const Views& terms, const ValueIndex& index)
        : store_(store), terms_(terms), index_(index) {}

    /// Asked once a visit, which makes it the place to keep time during one long traversal.
    [[nodiscard]] Index degree(Vertex t) const {
        const auto size = static_cast<Index>(store_.size(terms_[t]));
        store_.watchdog().spend(size + word_of(index_.count()));
        return size;
    }

    [[nodiscard]] bool has_arc(Vertex t, Vertex column) const {
        return store_.contains(terms_[t], index_.value(column));
    }

    [[nodiscard]] Cursor successors(Vertex t) const { return store_.start(terms_[t]); }

    Vertex next(Vertex t, Cursor& cursor) const {
        Value value = 0;
        return store_.next(terms_[t], cursor, value) ? index_.find(value) : kNone;
    }

    /// Adds the term's columns to the row being built.
    void copy_row(Vertex t, AdjacencyLists& lists) const {
        store_.watchdog().spend(static_cast<Index>(store_.size(terms_[t])));
        store_.for_each_value(terms_[t], [&](Value value) { lists.add(index_.find(value)); });
    }

  private:
    const Store& store_;
    const Views& terms_;
    const ValueIndex& index_;
};

}  // namespace bimodal::detail
