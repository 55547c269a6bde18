// Somebody else's matrix of Booleans as a graph, read where it lies.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "bimodal/graph/concept.hpp"

namespace bimodal::detail {

class ByteMatrix {
  public:
    using Cursor = Vertex;

    struct Axis {
        Index count;
        std::ptrdiff_t stride;
    };

    ByteMatrix(const std::uint8_t* entries, Axis rows, Axis columns, bool complement)
        : entries_(entries), rows_(rows), columns_(columns), complement_(complement) {}

    [[nodiscard]] Index row_count() const { return rows_.count; }
    [[nodiscard]] Index column_count() const { return columns_.count; }

    /// Listing a row's successors means reading it all, so no row is worth treating as sparse.
    [[nodiscard]] static bool is_dense(Vertex /*v*/) { return true; }

    [[nodiscard]] bool has_arc(Vertex v, Vertex w) const {
        return (*entry(v, w) != 0) != complement_;
    }

    /// From a sample: counting would read the whole matrix, which the traversals need not do.
    [[nodiscard]] Index degree(Vertex v) const {
        if (column_count() == 0) return 0;
        std::int64_t arcs = 0;
        for (Index run = 0; run < kRuns; ++run) {
            const auto first = static_cast<Vertex>(std::int64_t{column_count()} * run / kRuns);
            for (Index k = 0; k < kRunLength; ++k)
                arcs += has_arc(v, std::min(first + k, column_count() - 1)) ? 1 : 0;
        }
        return static_cast<Index>(arcs * column_count() / (kRuns * kRunLength));
    }

    [[nodiscard]] static Cursor successors(Vertex /*v*/) { return 0; }

    Vertex next(Vertex v, Cursor& cursor) const {
        const std::uint64_t no_arcs = complement_ ? 0x0101010101010101 : 0;
        for (; cursor < column_count(); ++cursor) {
            while (columns_.stride == 1 && cursor + 8 < column_count() &&
                   eight_entries(v, cursor) == no_arcs)
                cursor += 8;
            if (has_arc(v, cursor)) return cursor++;
        }
        return kNone;
    }

  private:
    // The sample is a few runs of neighbours, as each run costs a cache miss.
    static constexpr Index kRuns = 4;
    static constexpr Index kRunLength = 8;

    [[nodiscard]] const std::uint8_t* entry(Vertex v, Vertex w) const {
        return entries_ + v * rows_.stride + w * columns_.stride;
    }

    [[nodiscard]] std::uint64_t eight_entries(Vertex v, Vertex w) const {
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, entry(v, w), sizeof bytes);
        return bytes;
    }

    const std::uint8_t* entries_;
    Axis rows_;
    Axis columns_;
    bool complement_;
};

}  // namespace bimodal::detail
