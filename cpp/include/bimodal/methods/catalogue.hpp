// The methods that a solver has, as a table.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bimodal/methods/context.hpp"
#include "bimodal/post/engine_kind.hpp"

namespace bimodal::detail {

/// With more workers than this, the homes repeat.
inline constexpr Index kHomes = 6;

struct MethodEntry {
    const char* name;
    MethodKind kind;
    EngineKind engine;
    /// Empty if it cannot run on this model with these options.
    std::optional<Bid> (*bid)(const Context& now);
    std::unique_ptr<Method> (*make)(Workspace& workspace, const Context& context);
    /// With several workers, this one runs it at its full share; kNone for all of them. Methods
    /// that are busy at the same time want homes that differ, also in parity, for two workers.
    Index home;
};

/// Of two that are due alike, the earlier goes first. See catalogue.ipp.
std::span<const MethodEntry> method_catalogue();

/// Each once, in the catalogue's order.
inline std::vector<std::string> method_names() {
    std::vector<std::string> names;
    for (const MethodEntry& entry : method_catalogue()) {
        if (names.empty() || names.back() != entry.name) names.emplace_back(entry.name);
    }
    return names;
}

}  // namespace bimodal::detail
