// A rectangle, as constraints and searches see it.
#pragma once

#include <array>

#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

struct Rectangle {
    std::array<View, 2> corner;
    std::array<View, 2> size;
    View active;
};

}  // namespace bimodal::detail
