// What a run did.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <string>

namespace bimodal {

struct MethodStats {
    std::uint64_t work = 0;  ///< counted steps, which are the same in every run
    double seconds = 0;
    std::uint64_t solutions = 0;  ///< how often it found one, or a better one
    std::uint64_t bounds = 0;     ///< how often it improved the bound
};

struct Stats {
    std::uint64_t nodes = 0;     ///< branches taken
    std::uint64_t failures = 0;  ///< nodes, the root too, at which propagation failed
    std::uint64_t solutions = 0;
    std::uint64_t restarts = 0;
    std::uint64_t propagations = 0;
    double seconds = 0;
    std::uint64_t learned = 0;                        ///< clauses
    std::map<std::string, MethodStats> methods = {};  ///< of those that ran, by name
};

namespace detail {

inline void add_counters(MethodStats& total, const MethodStats& part, int sign = 1) {
    for (const auto counter : {&MethodStats::work, &MethodStats::solutions, &MethodStats::bounds})
        total.*counter += static_cast<std::uint64_t>(sign) * (part.*counter);
    total.seconds += sign * part.seconds;
}

/// Adds, or with a `sign` of -1 subtracts, all but the run's seconds.
inline void add_counters(Stats& total, const Stats& part, int sign = 1) {
    for (const auto counter : {&Stats::nodes, &Stats::failures, &Stats::solutions, &Stats::restarts,
                               &Stats::propagations, &Stats::learned}) {
        total.*counter += static_cast<std::uint64_t>(sign) * (part.*counter);
    }
    for (const auto& [name, own] : part.methods) add_counters(total.methods[name], own, sign);
}

}  // namespace detail
}  // namespace bimodal
