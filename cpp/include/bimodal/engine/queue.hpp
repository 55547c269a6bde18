// The propagators that are due to run, cheapest stage first.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/stack.hpp"

namespace bimodal::detail {

using PropagatorId = Index;

enum class Priority : std::uint8_t { Fast, Linear, Slow };

class PropagationQueue {
  public:
    /// Sizes the queue for `count` propagators.
    void open(Index count) {
        states_.assign(count, State::Idle);
        mask_ = std::bit_ceil(static_cast<std::uint32_t>(count) + 1) - 1;
        for (Ring& ring : rings_) ring.slots.resize(std::size_t{mask_} + 1);
    }

    void push(PropagatorId id, Priority priority) {
        if (states_[id] != State::Idle) return;
        states_[id] = State::Held;
        Ring& ring = rings_[static_cast<std::size_t>(priority)];
        ring.slots[ring.tail++ & mask_] = id;
    }

    void push_first(PropagatorId id) {
        if (states_[id] != State::Idle) return;
        states_[id] = State::Held;
        rings_[0].slots[--rings_[0].head & mask_] = id;
    }

    /// The next propagator, or kNone. It cannot be queued again until it is released.
    PropagatorId pop() {
        for (Ring& ring : rings_) {
            while (ring.head != ring.tail) {
                const PropagatorId id = ring.slots[ring.head++ & mask_];
                if (states_[id] == State::Held) return id;
            }
        }
        return kNone;
    }

    void release(PropagatorId id) {
        // Only Held has the lowest bit.
        states_[id] = static_cast<State>(static_cast<unsigned>(states_[id]) & ~1U);
    }

    void clear() {
        for (Ring& ring : rings_) {
            while (ring.head != ring.tail) release(ring.slots[ring.head++ & mask_]);
        }
    }

    /// Keeps an entailed propagator out until the search backtracks.
    void retire(PropagatorId id) {
        states_[id] = State::Retired;
        retired_.push(id);
    }

    [[nodiscard]] std::size_t retired_count() const { return retired_.size(); }

    void revive(std::size_t retired_count) {
        retired_.unwind(retired_count, [this](PropagatorId id) { states_[id] = State::Idle; });
    }

  private:
    enum class State : std::uint8_t { Idle, Held, Retired };

    struct Ring {
        std::vector<PropagatorId> slots;
        std::uint32_t head = 0;
        std::uint32_t tail = 0;
    };

    std::array<Ring, 3> rings_;
    std::vector<State> states_;
    Stack<PropagatorId> retired_;
    std::uint32_t mask_ = 0;
};

}  // namespace bimodal::detail
