// The user's say in how a model is compiled.
#pragma once

#include <cstdint>
#include <optional>

#include "bimodal/engine/view.hpp"

namespace bimodal {

/// A preference: a domain too wide for it is kept as an interval with holes.
enum class DomainKind : std::uint8_t { Auto, SparseSet, Bitset };

namespace detail {

/// For tests, which cannot enumerate a domain wide enough to get an interval otherwise.
inline constexpr auto kOnlyIntervals = static_cast<DomainKind>(0xff);

/// A model's variables are numbered alike in all, so that they can share solutions. A kind's
/// number goes into its seed, so a new kind comes last.
enum class EngineKind : std::uint8_t {
    Plain,
    Learning,   // with a log and a clause store
    Relaxed,    // with a linear relaxation
    Heuristic,  // for neighbourhoods and local search
    HeuristicLearning,
    Stated,  // for a search that keeps its place while the others restart
};

inline constexpr std::size_t kEngineKinds = static_cast<std::size_t>(EngineKind::Stated) + 1;

constexpr bool learns(EngineKind kind) {
    return kind == EngineKind::Learning || kind == EngineKind::HeuristicLearning;
}
constexpr bool is_heuristic(EngineKind kind) {
    return kind == EngineKind::Heuristic || kind == EngineKind::HeuristicLearning;
}

struct CompileSettings {
    DomainKind domains = DomainKind::Auto;
    bool rewrite = true;  // equalities become views, and cliques of != become AllDifferent
    EngineKind kind = EngineKind::Plain;
    Views assumed = {};             // Booleans of the model that must hold too
    std::optional<View> cost = {};  // if it is to be minimised; among the terms that are used
    Views searched = {};            // the terms of a stated search, likewise
};

}  // namespace detail

}  // namespace bimodal
