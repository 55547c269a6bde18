// What every separator is given, and what it gives back.
#pragma once

#include <span>
#include <vector>

#include "bimodal/post/relaxation/relaxation.hpp"

namespace bimodal::detail {

/// A solution of the relaxation at the root.
struct Point {
    std::span<const double> values;  // this and the next by column
    std::span<const Range> bounds;

    [[nodiscard]] double activity(std::span<const Relaxation::Entry> entries) const {
        double total = 0;
        for (const auto [column, coefficient] : entries)
            total += static_cast<double>(coefficient) * values[column];
        return total;
    }

    /// How far the column lies above its least value.
    [[nodiscard]] double height(Index column) const {
        return values[column] - static_cast<double>(bounds[column].low);
    }
};

/// Values nearer than this to a whole number count as whole.
inline constexpr double kWhole = 1e-5;

/// The entries add up to at most `most`, in every solution within the root's bounds. Floats choose
/// which cuts to make, but each is derived in integers.
struct Cut {
    std::vector<Relaxation::Entry> entries;
    Value most = 0;
};

}  // namespace bimodal::detail
