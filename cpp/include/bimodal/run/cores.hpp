// Which assumptions, or which constraints, cannot all hold.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "bimodal/model/model_data.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal::detail {

/// For a model that is known to have no solution under the settings' assumptions: the positions of
/// some that cannot all hold. It is all of them if a limit comes first. Adds its work to `stats`.
std::vector<Index> find_core(const std::shared_ptr<const ModelData>& model, Settings settings,
                             Stats& stats);

/// Answers questions about subsets of a model's constraints, and keeps what it learns.
class ConflictChecker {
  public:
    struct Answer {
        std::optional<bool> solvable;  // empty if the effort ran out
        std::vector<Index> core;       // if not: a part that is not either
    };

    virtual ~ConflictChecker() = default;

    /// `chosen` rises. Throws Stopped if the settings' time runs out.
    virtual Answer check(const std::vector<Index>& chosen, std::uint64_t failures) = 0;
};

std::unique_ptr<ConflictChecker> make_conflict_checker(std::shared_ptr<const ModelData> model,
                                                       Settings settings);

}  // namespace bimodal::detail
