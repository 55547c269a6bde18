// How many failures each run may take before the search starts again.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace bimodal::detail {

/// 1, 1, 2, 1, 1, 2, 4, ... for `position` from 1.
constexpr std::uint64_t luby(std::uint64_t position) {
    while (!std::has_single_bit(position + 1)) position -= std::bit_floor(position) - 1;
    return (position + 1) / 2;
}

struct RestartPolicy {
    enum Kind : std::uint8_t { Never, Constant, Linear, Geometric, Luby };

    Kind kind = Never;
    double scale = 1;
    double base = 1;

    /// `run` counts from 0. Every policy grows in the end, which keeps the search complete.
    [[nodiscard]] std::uint64_t cutoff(std::uint64_t run) const {
        constexpr double kForever = 1e18;
        constexpr double kRunsToDouble = 10000;
        const auto number = static_cast<double>(run);
        double factor = 1;
        if (kind == Never) factor = kForever;
        if (kind == Linear) factor = number + 1;
        if (kind == Geometric) factor = std::pow(std::max(base, 1.0), number);
        if (kind == Luby) factor = static_cast<double>(luby(run + 1));
        factor *= 1 + std::floor(number / kRunsToDouble);
        return static_cast<std::uint64_t>(std::clamp(scale * factor, 1.0, kForever));
    }
};

}  // namespace bimodal::detail
