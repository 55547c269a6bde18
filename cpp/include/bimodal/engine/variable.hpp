// What the engine keeps for each variable, in one cache line.
#pragma once

#include <cstdint>

#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

enum class Representation : std::uint8_t { OneWord, Bitset, SparseSet, Interval };

/// Sizes are kept apart, in one array, where vector instructions can reach them.
using Size = std::uint64_t;

/// A domain this small cannot creep for long, and its values can be tried one by one.
inline constexpr Size kNarrow = 1024;

struct alignas(64) Variable {
    // A fixed variable has min == max. Otherwise both are values of the domain if `tight`, and may
    // lie outside it if not: bulk removal skips the bounds that no propagator reads.
    Value min = 0;
    Value max = 0;
    Word bits = 0;          // the whole domain of a one-word variable
    Value base = 0;         // the value of bit 0
    Word* words = nullptr;  // word k of a bitset is words[k * stride]
    Index stride = 0;
    Index word_count = 0;
    Index payload = 0;  // which sparse set, or which list of holes
    Index saved_at_depth = 0;
    Index first_watcher = 0;
    Representation representation = Representation::OneWord;
    bool tight = true;
    bool plain_word = false;  // one word, in a store that keeps no log
};

/// A paused walk over a domain. Each representation gives the fields its own meaning.
struct ValueCursor {
    Word bits = 0;
    Value position = 0;
};

}  // namespace bimodal::detail
