// The user's say in how a model is compiled.
#pragma once

#include <cstdint>

#include "bimodal/engine/view.hpp"

namespace bimodal {

/// A preference: a domain too wide for it is kept as an interval with holes.
enum class DomainKind : std::uint8_t { Auto, SparseSet, Bitset };

namespace detail {

/// For tests, which cannot enumerate a domain wide enough to get an interval otherwise.
inline constexpr auto kOnlyIntervals = static_cast<DomainKind>(0xff);

struct CompileSettings {
    DomainKind domains = DomainKind::Auto;
    bool rewrite = true;  // equalities become views, and cliques of != become AllDifferent
    bool learns = false;  // the engine keeps a log and a clause store; its variables are the same
    Views assumed = {};   // truths of the model that must hold too
};

}  // namespace detail

}  // namespace bimodal
