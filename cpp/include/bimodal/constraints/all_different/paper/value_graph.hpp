// The variable-value graph, read straight from the domains (the paper's section 2.3).
#pragma once

#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/graph/adjacency_lists.hpp"

namespace bimodal::detail {

class ValueGraph {
  public:
    using Cursor = ValueCursor;

    ValueGraph(const Store& store, const Views& terms, const ValueIndex& index)
        : store_(store), terms_(terms), index_(index), bitsets_(terms.size()) {
        for (Index t = 0; t < length(terms); ++t) {
            const Variable& x = store.variable(terms[t].var);
            if (x.representation > Representation::Bitset || terms[t].scale != 1) continue;
            bitsets_[t] = {x.words, terms[t].at(x.base), distance(x.base, x.max) + 1,
                           static_cast<Size>(x.stride)};
        }
    }

    /// Asked once a visit, which makes it the place to keep time during one long traversal.
    [[nodiscard, gnu::always_inline]] Index degree(Vertex t) const {
        const auto size = static_cast<Index>(store_.size(terms_[t]));
        store_.watchdog().spend(size + word_of(index_.count()));
        return size;
    }

    [[nodiscard]] bool has_arc(Vertex t, Vertex column) const {
        return has_value(t, index_.value(column));
    }

    [[nodiscard]] bool has_value(Vertex t, Value value) const {
        const Bitset& row = bitsets_[t];
        return row.words == nullptr ? store_has(t, value) : row.has(value);
    }

    /// The inner loop of a walk over the list, so a bitset is read without going through the store.
    template <class Use>
    [[nodiscard]] auto with_arcs_from(Vertex t, Use use) const {
        const Value* const values = index_.values().data();
        const Bitset row = bitsets_[t];
        if (row.words == nullptr) return use([&](Vertex c) { return store_has(t, values[c]); });
        return use([row, values](Vertex c) { return row.has(values[c]); });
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
    /// Marked pure, so that a loop may keep the row in registers across it.
    [[nodiscard, gnu::noinline, gnu::pure]] bool store_has(Vertex t, Value value) const {
        return store_.contains(terms_[t], value);
    }

    struct Bitset {
        const Word* words = nullptr;
        Value origin = 0;  // the term's value at bit 0
        Size bit_count = 0;
        Size stride = 0;

        [[nodiscard]] bool has(Value value) const {
            const Size bit = distance(origin, value);
            return bit < bit_count &&
                   ((words[(bit / kWordBits) * stride] >> (bit % kWordBits)) & 1) != 0;
        }
    };

    const Store& store_;
    const Views& terms_;
    const ValueIndex& index_;
    std::vector<Bitset> bitsets_;
};

}  // namespace bimodal::detail
