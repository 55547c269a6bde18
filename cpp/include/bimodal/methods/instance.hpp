// One engine of a part, ready to be searched.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bimodal/post/posted_model.hpp"
#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

struct Instance {
    /// With `lists`, every solution is wanted.
    Instance(const Part& part, EngineKind kind, Progress& progress, Watchdog& watchdog,
             std::uint64_t seed = 0, bool lists = false, Audit* audit = nullptr)
        : posted(part, kind, watchdog),
          workspace(posted.engine(), posted.clauses(), audit,
                    lists ? for_listing(posted.goal()) : posted.goal(), progress,
                    seed + (is_heuristic(kind) ? static_cast<std::uint64_t>(kind) << 48U : 0),
                    is_heuristic(kind)) {}

    PostedModel posted;
    Workspace workspace;

  private:
    /// Both branches on a helper may hold the same solution, so nothing may branch on one early.
    static Goal& for_listing(Goal& goal) {
        std::erase_if(goal.hints, [&](const Atom& hint) {
            return !std::ranges::binary_search(goal.distinguishing, hint.var);
        });
        goal.structure = nullptr;
        return goal;
    }
};

}  // namespace bimodal::detail
