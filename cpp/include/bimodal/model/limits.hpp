// The limits of a model, and the errors that state them.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

/// Variables and distinct expressions together.
inline constexpr Index kMaxNodes = 50'000'000;
/// The terms of all expressions and constraints together; also the entries of one table.
inline constexpr Index kMaxArguments = 500'000'000;
/// A cardinality constraint keeps a bit for each value against each term and each value.
inline constexpr std::int64_t kMaxCardinalityBits = 4'000'000'000;

/// Of a constraint that is stated through a Boolean for each pair of its parts.
inline constexpr std::int64_t kMaxPairs = 10'000'000;

inline constexpr Index kMaxRectangles = 10'000;
inline constexpr Index kMaxTasksWithSetups = 1500;
inline constexpr Index kMaxTransitions = 1'000'000;

/// An automaton's transitions times the length of its word.
inline constexpr std::int64_t kMaxUnrolledTransitions = 100'000'000;

inline void check_limit(Wide count, std::int64_t limit, const char* what) {
    if (count <= limit) return;
    throw std::length_error("too many " + std::string(what) + ": the limit is " +
                            std::to_string(limit));
}

inline void check_same_length(std::size_t first, std::size_t second, const char* what) {
    if (first == second) return;
    throw std::invalid_argument(std::string(what) + " must have the same length, not " +
                                std::to_string(first) + " and " + std::to_string(second));
}

[[noreturn]] inline void throw_overflow(const char* what) {
    throw std::overflow_error(std::string(what) + " can pass the 64-bit limit of +-" +
                              std::to_string(kMaxValue));
}

inline Value checked(Wide number, const char* what) {
    if (!in_range(number)) throw_overflow(what);
    return static_cast<Value>(number);
}

}  // namespace bimodal::detail
