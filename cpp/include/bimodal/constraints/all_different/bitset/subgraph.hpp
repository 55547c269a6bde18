// Some terms of a bitset AllDifferent as a graph for Tarjan, when no cheap proof went through.
#pragma once

#include <vector>

#include "bimodal/constraints/all_different/bitset/sweeps.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// The residual graph on the chosen terms, numbered from 0. One last vertex, the sink, stands for
/// the free values and the other terms; whoever chooses the terms knows that those reach one.
class BitsetSubgraph {
  public:
    struct Cursor {
        Word bits;
        Index position;
    };

    BitsetSubgraph(const BitMatrix& matrix, const BitsetMatching& matching)
        : matrix_(matrix),
          matching_(matching),
          vertex_of_(matrix.column_count()),
          columns_(matrix.column_count()) {}

    void choose(const BitArray& terms, const BitsetSweeps& sweeps, const Store& store) {
        members_.clear();
        columns_.clear();
        terms.for_each([&](Index t) {
            const Index mate = matching_.mate(t);
            vertex_of_[mate] = length(members_);
            columns_.set(mate);
            members_.push_back(
                {t, mate, static_cast<Index>(store.size(matrix_.row(t).var)), false});
        });
        for (Member& member : members_)
            member.escapes = sweeps.has_value_outside(member.term, columns_);
    }

    [[nodiscard]] Vertex sink() const { return length(members_); }
    [[nodiscard]] Index term(Vertex v) const { return members_[v].term; }

    [[nodiscard]] Index degree(Vertex v) const { return v == sink() ? sink() : members_[v].degree; }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        if (v == sink()) return true;
        return w == sink() ? members_[v].escapes : matrix_.row(term(v)).has(members_[w].mate);
    }

    [[nodiscard]] static Cursor successors(Vertex /*v*/) { return {0, -1}; }

    Vertex next(Vertex v, Cursor& cursor) const {
        if (v == sink()) return ++cursor.position < sink() ? cursor.position : kNone;
        const BitMatrix::Row& row = matrix_.row(term(v));
        while (cursor.bits == 0) {
            if (++cursor.position >= row.word_count) {
                return cursor.position == row.word_count && members_[v].escapes ? sink() : kNone;
            }
            cursor.bits = row.word(cursor.position) &
                          columns_.window(row.shift + cursor.position * kWordBits);
        }
        const Index column = row.shift + cursor.position * kWordBits + first_bit(cursor.bits);
        cursor.bits &= cursor.bits - 1;
        return vertex_of_[column];
    }

  private:
    struct Member {
        Index term;
        Index mate;
        Index degree;
        bool escapes;
    };

    const BitMatrix& matrix_;
    const BitsetMatching& matching_;
    std::vector<Member> members_;
    std::vector<Vertex> vertex_of_;
    BitArray columns_;
};

}  // namespace bimodal::detail
