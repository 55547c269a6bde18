// A model whose costs and constraints are tables over one or two variables, and limits on sums.
#pragma once

#include <vector>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// A variable's values count from its least, and a cell is a variable with a value.
struct PairwiseModel {
    /// While the owner has value a and the other b, it adds `weight * table[a * other's size + b]`.
    /// With no table it adds `weight` if `b == a + shift`.
    struct Edge {
        Index other;
        Index table;
        Index shift;
        bool is_cost;  // or else a conflict
        Value weight;

        auto operator<=>(const Edge&) const = default;
    };

    struct Variable {
        VarId var;  // of the store
        Value least;
        Index size;
        Index first_cell;
        bool is_distinct = false;  // it is in the AllDifferent that every move keeps
        std::vector<Edge> edges = {};
    };

    struct Entry {
        Index row;
        Value amount;
    };

    struct Cell {
        Value cost = 0;
        Value level = -kMaxValue;  // if the cost is a maximum: what it is at least with this cell
        bool is_allowed = true;
        std::vector<Entry> entries = {};
    };

    /// The amounts of the cells that are taken add up to something allowed.
    struct Row {
        Range allowed;
        double unit = 1;  // a usual amount
    };

    std::vector<Variable> variables;
    std::vector<Cell> cells;
    std::vector<Row> rows;
    std::vector<std::vector<Value>> tables;
    Value constant = 0;  // of the cost
    bool has_sum = false;
    bool has_maximum = false;

    [[nodiscard]] Value entry_of(const Edge& edge, Index own, Index other) const {
        if (edge.table == kNone) return other == own + edge.shift ? edge.weight : 0;
        return edge.weight * tables[edge.table][own * variables[edge.other].size + other];
    }
};

}  // namespace bimodal::detail
