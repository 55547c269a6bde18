// A model as a circuit of functions, for local search: inputs, and nodes that follow from earlier
// ones.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct Network {
    /// Most nodes begin by adding up their arguments.
    enum class Kind : std::uint8_t {
        Input,
        Sum,
        AtMostZero,
        IsZero,
        LookUp,    // the sum is a place in a table
        Max,       // of the arguments
        Function,  // of the arguments themselves
        Tally,     // how far the arguments' values are from being taken as often as they should
    };

    /// What it computes is brought within `allowed`, and the difference is how far it is broken. So
    /// a constraint is a node that nothing reads.
    struct Node {
        Kind kind;
        Views args;  // of nodes
        Value constant = 0;
        Range allowed{-kLargest, kLargest};
        Index payload = kNone;  // its table, function or tally
        Value unit = 1;         // the most that one argument can mend
    };

    struct Tally {
        Value lowest;
        std::vector<Range> times;  // by value
    };

    struct Input {
        Index node;
        VarId var;    // of the store
        Index place;  // in the model, where neighbours in an array are neighbours
    };

    /// No sum can pass this.
    static constexpr Value kLargest = Value{1} << 60;

    [[nodiscard]] static bool adds_up(Kind kind) {
        return kind != Kind::Max && kind != Kind::Function;
    }

    std::vector<Node> nodes;
    Views terms;                // of nodes, by flat variable; kNone for one that it leaves out
    std::vector<Input> inputs;  // by rising variable
    std::vector<std::vector<Value>> tables;
    std::vector<std::function<Value(std::span<const Value>)>> functions;
    std::vector<Tally> tallies;
    View cost{kNone};
};

}  // namespace bimodal::detail
