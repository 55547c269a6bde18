// How far a search may go before it pauses.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "bimodal/portfolio/statistics.hpp"

namespace bimodal::detail {

enum class Outcome : std::uint8_t {
    Solution,
    Exhausted,
    Paused,  // by its budget
    Rested,  // a method has ended its turn
};

/// The totals at which a run pauses.
struct Budget {
    static constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

    std::uint64_t nodes = kUnlimited;
    std::uint64_t failures = kUnlimited;

    [[nodiscard]] bool is_spent(const Stats& stats) const {
        return stats.nodes >= nodes || stats.failures >= failures;
    }
    [[nodiscard]] Budget until(std::uint64_t failure) const {
        return {nodes, std::min(failures, failure)};
    }
};

/// Up to `length` more than a searcher's `own` totals, as far as `spent` leaves of the `limits`.
inline Budget next_slice(const Stats& own, const Stats& spent, Budget limits,
                         std::uint64_t length) {
    return {own.nodes + std::min(length, limits.nodes - std::min(spent.nodes, limits.nodes)),
            own.failures +
                std::min(length, limits.failures - std::min(spent.failures, limits.failures))};
}

}  // namespace bimodal::detail
