// The two forms of constraint that presolve works on.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/summand.hpp"
#include "bimodal/model/model_data.hpp"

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
