// What compiling has learned of a model's shape, for the search to make use of.
#pragma once

#include <vector>

#include "bimodal/engine/rectangle.hpp"
#include "bimodal/engine/view.hpp"
#include "bimodal/graph/adjacency_lists.hpp"

namespace bimodal::detail {

class Guide;

/// In the store's variables.
struct ModelStructure {
    struct Task {
        View start;
        View duration;
        View demand;  // 0 if it is absent
        bool is_ordered;
    };

    /// If the Boolean holds, the task that starts at `first` comes before that at `second`.
    struct Order {
        View boolean;
        VarId first;
        VarId second;
    };

    /// So many that deciding them one by one would take far longer than placing the tasks.
    [[nodiscard]] bool has_many_orders() const { return orders.size() > 20'000; }

    std::vector<Task> tasks;
    std::vector<Order> orders;
    std::vector<Rectangle> rectangles;  // of the largest constraint on such
    std::vector<Views> distinct;        // the terms of each AllDifferent that excepts no value
    std::vector<Views> tours;           // the successors of each
    std::vector<Guide*> matchings;      // of constraints that hold a solution of their own
    AdjacencyLists scopes;  // the variables of each constraint; only for a heuristic engine
};

}  // namespace bimodal::detail
