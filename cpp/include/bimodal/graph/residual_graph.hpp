// Régin's residual graph, with each row merged into its matched column.
#pragma once

#include <span>

#include "bimodal/graph/matching.hpp"

namespace bimodal::detail {

/// The vertices are the columns and one more, the paper's `t`. A matched column leads to the
/// columns of its row, a free column leads to `t`, and `t` leads to every matched column.
template <Graph G>
class ResidualGraph {
  public:
    struct Cursor {
        typename G::Cursor columns;
        Index steps;
    };

    /// `rows` are the matched rows; `sink` is a number that no column has.
    ResidualGraph(const G& graph, const Matching& matching, std::span<const Vertex> rows,
                  Vertex sink)
        : graph_(graph), matching_(matching), rows_(rows), sink_(sink) {}

    [[nodiscard]] Index degree(Vertex v) const {
        const Vertex row = matching_.row_of(v);
        if (row != kNone) return graph_.degree(row);
        return v == sink_ ? length(rows_) : 1;
    }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        const Vertex row = matching_.row_of(v);
        if (row != kNone) return w != sink_ && graph_.has_arc(row, w);
        return v == sink_ ? matching_.row_of(w) != kNone : w == sink_;
    }

    template <class Use>
    [[nodiscard]] auto with_arcs_from(Vertex v, Use use) const {
        const Vertex row = matching_.row_of(v);
        if (row == kNone) return use([&](Vertex w) { return has_arc(v, w); });
        return detail::with_arcs_from(graph_, row, [&](auto row_has) {
            return use([&, sink = sink_](Vertex w) { return row_has(w) && w != sink; });
        });
    }

    [[nodiscard]] Cursor successors(Vertex v) const {
        const Vertex row = matching_.row_of(v);
        return {row == kNone ? typename G::Cursor{} : graph_.successors(row), 0};
    }

    Vertex next(Vertex v, Cursor& cursor) const {
        const Vertex row = matching_.row_of(v);
        if (row != kNone) return graph_.next(row, cursor.columns);
        const Index step = cursor.steps++;
        if (v != sink_) return step == 0 ? sink_ : kNone;
        return step < length(rows_) ? matching_.column_of(rows_[step]) : kNone;
    }

  private:
    const G& graph_;
    const Matching& matching_;
    std::span<const Vertex> rows_;
    Vertex sink_;
};

}  // namespace bimodal::detail
