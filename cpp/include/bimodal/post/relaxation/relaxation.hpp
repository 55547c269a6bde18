// A linear relaxation of a model, in exact integers.
#pragma once

#include <span>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// Every solution of the model gives the columns values that keep the rows, at its own cost.
struct Relaxation {
    /// That a variable has a value.
    struct Way {
        VarId var;
        Value value;
    };

    /// A variable of the store; or 1 if one of its ways holds, as at most one can. With several
    /// ways it has a 0/1 variable of its own too, on which the search can branch.
    struct Column {
        VarId var = kNone;
        Index first_way = 0;
        Index way_count = 0;
        Value cost = 0;
    };

    struct Entry {
        Index column;
        Value coefficient;
    };

    /// A side of -kMaxValue or kMaxValue is infinite.
    struct Row {
        std::vector<Entry> entries;
        Range sides;
    };

    /// The columns of a circuit's arcs, or of its edges if the direction costs nothing.
    struct Tour {
        struct Arc {
            Index head;
            Index column;
        };

        std::vector<std::vector<Arc>> arcs;  // by tail; each column once, unless it is fixed
        Views successors;                    // over flat variables
        bool is_directed = true;
        bool may_skip = false;  // a node, which then has an arc to itself
    };

    std::vector<Column> columns;
    std::vector<Way> ways;
    std::vector<Row> rows;
    std::vector<Tour> tours;
    Wide constant = 0;  // of the cost

    // With these limits the exact sums fit 128 bits.
    static constexpr Value kLargestEntry = Value{1} << 36;
    static constexpr Value kLargestCost = Value{1} << 50;

    [[nodiscard]] std::span<const Way> ways_of(const Column& column) const {
        return std::span(ways).subspan(column.first_way, column.way_count);
    }
};

}  // namespace bimodal::detail
