// All that the scheduler knows of a way of searching.
#pragma once

#include <cstdint>

#include "bimodal/portfolio/budget.hpp"

namespace bimodal::detail {

enum class MethodKind : std::uint8_t {
    Complete,  // given the time, it ends any model
    Finds,     // solutions
    Bounds,    // the cost from below
};

/// What a method asks for, by its own signs of how well it suits the model.
struct Bid {
    double score = 0;        // 1 is a usual share of the work; at 0 it would rather wait
    double debt = 0;         // the work that it must be owed before its first turn
    double least_share = 0;  // of all the work, however the others fare
};

class Method {
  public:
    Method() = default;
    Method(const Method&) = delete;
    Method& operator=(const Method&) = delete;
    virtual ~Method() = default;

    /// Takes a turn, or goes on with one. Other methods may have used the engine since the last
    /// turn, so a turn begins with `Workspace::restart`. The outcome says:
    ///   Solution   one is in the store, and the turn goes on; or if the engine is heuristic,
    ///              one is in its incumbent, and the turn is over.
    ///   Paused     the budget is spent; no other method uses the engine until the turn is over.
    ///   Rested     the turn is over.
    ///   Exhausted  a proof that the whole model has no further solution within the cost limit.
    virtual Outcome run(Budget budget) = 0;

    /// A factor on the score of its bid, from what it has seen. At 0 it has nothing more to give.
    [[nodiscard]] virtual double score() const { return 1; }

    /// A factor on the least share of its bid. That is for work which ends, such as a first bound,
    /// and whose gain comes too late to earn it.
    [[nodiscard]] virtual double urgency() const { return 1; }

    /// Whether it keeps its place when a budget pauses it, so that a long turn may be cut short.
    [[nodiscard]] virtual bool can_pause() const { return false; }
};

}  // namespace bimodal::detail
