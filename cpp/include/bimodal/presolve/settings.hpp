// What presolve is asked for.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/search/goal.hpp"

namespace bimodal {

/// A preference: a domain too wide for it is kept as an interval with holes.
enum class DomainKind : std::uint8_t { Auto, SparseSet, Bitset };

namespace detail {

/// For tests, which cannot enumerate a domain wide enough to get an interval otherwise.
inline constexpr auto kOnlyIntervals = static_cast<DomainKind>(0xff);

/// What presolve must not lose. Each allows more passes than the one before.
enum class Keeps : std::uint8_t {
    Variables,  // each of the model's has a domain in the engine
    Solutions,
    Optimum,  // one cheapest solution, if there is any
};

struct PresolveSettings {
    DomainKind domains = DomainKind::Auto;
    bool rewrite = true;  // else constraints stay as they were written
    Views assumed = {};   // Booleans of the model that must hold too
    Keeps keeps = Keeps::Variables;
    std::optional<View> cost = {};  // if it is to be minimised
    Views also_used = {};           // terms that need a variable, besides those in constraints
    std::vector<Phase> search = {};
    std::vector<std::pair<View, Value>> hints = {};
};

}  // namespace detail

}  // namespace bimodal
