// One term of a linear constraint.
#pragma once

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// `coefficient * var`. Unlike a view, its values need not fit 64 bits.
struct Summand {
    VarId var;
    Value coefficient;

    auto operator<=>(const Summand&) const = default;
};

}  // namespace bimodal::detail
