// A schedule as its searches see it: tasks with modes, on resources, and the gaps between them.
#pragma once

#include <vector>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct TaskModel {
    static constexpr Value kNoGap = -(Value{1} << 50);

    struct Use {
        Index resource;
        Value offset;  // from the task's time
        Value duration;
        Value demand;
    };

    /// The task is a node of a circuit, which lists the tasks in the order of their times.
    struct Turn {
        Index sequence;
        Index node;
        std::vector<Value> gaps;  // by the node that comes next
    };

    struct Mode {
        Value value = 0;  // of the task's choice
        ValueSet times;
        std::vector<Use> uses = {};
        std::vector<Turn> turns = {};

        [[nodiscard]] Value duration() const { return uses.empty() ? 0 : uses[0].duration; }
    };

    /// If the other task comes first, this one starts at least a gap later.
    struct Link {
        Index other;
        Index first_gap;  // in `gaps`, by this task's mode and then the other's
    };

    struct Task {
        Index time;  // this and the next are inputs of the network
        Index choice = kNone;
        std::vector<Mode> modes = {};
        std::vector<Link> links = {};
        std::vector<Index> predecessors = {};  // they always come first
        std::vector<Index> successors = {};
    };

    struct Resource {
        Value capacity;
        bool is_machine;  // its tasks run in the order of the list
    };

    struct Sequence {
        Views successors;  // of the store
        Index depot;
    };

    std::vector<Task> tasks;
    std::vector<Resource> resources;
    std::vector<Use> fixed_uses;  // their offsets are their times
    std::vector<Sequence> sequences;
    std::vector<Value> gaps;

    /// If the cost is a makespan, and nothing else is to be weighed: by task, what it adds to its
    /// time. The greatest of those is the makespan, and the cost is a view of that.
    std::vector<Value> tails;
    View cost_of_makespan;

    [[nodiscard]] Value gap(const Link& link, Index mode, Index other_mode) const {
        return gaps[link.first_gap + mode * length(tasks[link.other].modes) + other_mode];
    }
};

}  // namespace bimodal::detail
