// The two forms of constraint that presolve works on.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/summand.hpp"
#include "bimodal/model/model_data.hpp"
#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

/// Boolean <-> (the summands plus the constant) == 0, or <= 0
struct FlatLinear {
    std::vector<Summand> summands;
    Wide constant = 0;
    View boolean;
    bool equality = true;
    bool keeps_holes = false;
    VarId part = kNone;  // the variable that it defines, if that stands for a part of a longer sum
};

/// The option of a look-up of constants whose result follows only the bounds of the entries.
inline constexpr std::uint8_t kByBounds = 1;

/// The option of a table that others imply, and which is worth only its fastest filter.
inline constexpr std::uint8_t kImpliedTable = 1;

/// Whether a look-up is too large for the holes of its result to come cheap.
inline bool is_long_look_up(std::span<const Value> array) {
    constexpr std::size_t kShort = 16;
    if (array.size() <= kShort) return false;
    const auto [low, high] = std::ranges::minmax(array);
    return Range{low, high}.size() > kWordBits;
}

struct Primitive {
    Op op = Op::Holds;
    Views args;
    View result = constant(1);
    Constants constants = nullptr;
    std::uint8_t option = 0;

    [[nodiscard]] std::span<const Value> values() const {
        return constants ? std::span(*constants) : std::span<const Value>();
    }
};

/// Removes the items whose mark is set. Those past the last mark stay.
template <class Item>
void erase_marked(std::vector<Item>& items, const std::vector<bool>& marks) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < items.size(); ++k) {
        if (k < marks.size() && marks[k]) continue;
        if (kept != k) items[kept] = std::move(items[k]);
        ++kept;
    }
    items.resize(kept);
}

}  // namespace bimodal::detail
