// Brute force, and random domains to try it on.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <functional>
#include <set>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::testing {

using namespace bimodal::detail;  // NOLINT(*-using-namespace)

using Tuple = std::vector<Value>;
using Sets = std::vector<std::vector<Value>>;  // one sorted list for each variable

/// The values that occur in some solution. All lists are empty if there is none.
using Oracle = std::function<Sets(const Sets&)>;

enum class Strength : std::uint8_t {
    Sound,   // loses no solution, and decides an assignment
    Bounds,  // and each bound has a solution within the bounds
    Domain,  // and each value has a solution
};

/// Sanitizers make a case ten times slower, so they get the first tenth of the seeds.
constexpr int seeds(int count) {
#ifdef BIMODAL_SANITIZED
    return count / 10;
#else
    return count;
#endif
}

inline Value between(Random& random, Value low, Value high) {
    return low + random.below(high - low + 1);
}

inline std::vector<Value> random_values(Random& random, Value low, Value high, double density) {
    std::vector<Value> values;
    for (Value value = low; value <= high; ++value) {
        if (random.chance(density)) values.push_back(value);
    }
    if (values.empty()) values.push_back(between(random, low, high));
    return values;
}

inline Oracle brute_force(const std::function<bool(const Tuple&)>& is_solution) {
    return [is_solution](const Sets& domains) {
        std::vector<std::set<Value>> used(domains.size());
        std::vector<std::size_t> place(domains.size());
        Tuple tuple(domains.size());
        for (std::size_t carry = 0; carry < domains.size();) {
            for (std::size_t k = 0; k < tuple.size(); ++k) tuple[k] = domains[k][place[k]];
            if (is_solution(tuple)) {
                for (std::size_t k = 0; k < tuple.size(); ++k) used[k].insert(tuple[k]);
            }
            for (carry = 0; carry < place.size() && ++place[carry] == domains[carry].size();
                 ++carry)
                place[carry] = 0;
        }
        Sets supported;
        for (const auto& values : used) supported.emplace_back(values.begin(), values.end());
        return supported;
    };
}

inline Sets values_in(const Store& store, const Views& variables) {
    Sets sets;
    for (const View& x : variables) {
        auto& values = sets.emplace_back();
        store.for_each_value(x, [&](Value value) { values.push_back(value); });
        std::ranges::sort(values);
        REQUIRE(values.size() == store.size(x));
    }
    return sets;
}

}  // namespace bimodal::testing
