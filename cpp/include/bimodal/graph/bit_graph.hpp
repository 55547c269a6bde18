// A graph as a matrix of bits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "bimodal/graph/concept.hpp"
#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

class BitGraph {
  public:
    struct Cursor {
        Word bits;
        Index index;
    };

    BitGraph(Index rows, Index columns)
        : word_count_(words_for(columns)), words_(std::size_t{1} * rows * word_count_) {}

    [[nodiscard]] std::span<const Word> row(Vertex v) const {
        return {&words_[start(v)], start(1)};
    }
    std::span<Word> row(Vertex v) { return {&words_[start(v)], start(1)}; }

    void clear() { std::ranges::fill(words_, 0); }
    void add_arc(Vertex v, Vertex w) { row(v)[word_of(w)] |= bit_of(w); }

    void add_arcs(Vertex v, std::span<const Word> heads) {
        for (Index k = 0; k < word_count_; ++k) row(v)[k] |= heads[k];
    }

    [[nodiscard]] Index degree(Vertex v) const {
        Index count = 0;
        for (const Word word : row(v)) count += count_bits(word);
        return count;
    }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        return (row(v)[word_of(w)] & bit_of(w)) != 0;
    }
    [[nodiscard]] Cursor successors(Vertex v) const { return {row(v)[0], 0}; }

    Vertex next(Vertex v, Cursor& cursor) const {
        while (cursor.bits == 0) {
            if (cursor.index + 1 == word_count_) return kNone;
            cursor.bits = row(v)[++cursor.index];
        }
        const Vertex w = cursor.index * kWordBits + first_bit(cursor.bits);
        cursor.bits &= cursor.bits - 1;
        return w;
    }

  private:
    [[nodiscard]] std::size_t start(Vertex v) const { return std::size_t{1} * v * word_count_; }

    Index word_count_;
    std::vector<Word> words_;
};

}  // namespace bimodal::detail
