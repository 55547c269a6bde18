// The passes of presolve, in their order. Each takes a simplified model.
#pragma once

#include "bimodal/presolve/passes/cliques.hpp"
#include "bimodal/presolve/passes/divisibility.hpp"
#include "bimodal/presolve/passes/implied_counts.hpp"
#include "bimodal/presolve/passes/long_sums.hpp"
#include "bimodal/presolve/passes/permuted_sums.hpp"
#include "bimodal/presolve/passes/plain_terms.hpp"
#include "bimodal/presolve/passes/simplify.hpp"
#include "bimodal/presolve/passes/task_cliques.hpp"
#include "bimodal/presolve/settings.hpp"

namespace bimodal::detail {

/// Brings the whole model to one form, however it was spelled.
inline void rewrite_whole(FlatModel& flat, const PresolveSettings& settings, Watchdog& watchdog) {
    using Merges = Simplifier::Merges;
    Simplifier(flat, settings.rewrite ? Merges::All : Merges::None, watchdog).run();
    if (settings.rewrite && !flat.failed()) CliqueFinder(flat, watchdog).run();
}

/// Adds what the constraints of one part imply, and puts them in the forms that propagate fastest.
/// These passes replace no variable.
inline void strengthen_part(FlatModel& flat, const PresolveSettings& settings, Watchdog& watchdog) {
    if (flat.failed()) return;
    SumSplitter(flat, watchdog).run();
    if (settings.rewrite) {
        ImpliedCounts(flat, watchdog).run();
        add_permuted_sums(flat, watchdog);
        TaskCliques(flat, watchdog).run();
    }
    PlainTerms(flat, watchdog).run();
    if (!flat.failed() && equations_clash(flat)) flat.fail();
}

}  // namespace bimodal::detail
