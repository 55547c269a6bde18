// What a run did.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace bimodal {

struct Stats {
    std::uint64_t nodes = 0;     ///< branches taken
    std::uint64_t failures = 0;  ///< nodes, the root too, at which propagation failed
    std::uint64_t solutions = 0;
    std::uint64_t restarts = 0;
    std::uint64_t propagations = 0;
    double seconds = 0;
    std::uint64_t learned = 0;  ///< clauses
};

namespace detail {

/// Adds, or with a `sign` of -1 subtracts, all but the seconds.
inline void add_counters(Stats& total, const Stats& part, int sign = 1) {
    for (const auto counter : {&Stats::nodes, &Stats::failures, &Stats::solutions, &Stats::restarts,
                               &Stats::propagations, &Stats::learned}) {
        total.*counter += static_cast<std::uint64_t>(sign) * (part.*counter);
    }
}

}  // namespace detail
}  // namespace bimodal
