// The engines that a solver may make of one presolved model.
#pragma once

#include <cstdint>

namespace bimodal::detail {

/// The variables are numbered alike in all, so that they can share solutions. A kind's number goes
/// into its seed, so a new kind comes last.
enum class EngineKind : std::uint8_t {
    Plain,
    Learning,   // with a log and a clause store
    Relaxed,    // with a linear relaxation
    Heuristic,  // the cost limit is not final in it, so a search may move among worse solutions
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

}  // namespace bimodal::detail
