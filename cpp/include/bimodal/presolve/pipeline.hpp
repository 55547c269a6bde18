// The passes of presolve, in their order. Each takes a simplified model.
#pragma once
#include <algorithm>
#include <array>
#include <optional>

#include "bimodal/presolve/passes/circuits.hpp"
#include "bimodal/presolve/passes/cliques.hpp"
#include "bimodal/presolve/passes/counted_values.hpp"
#include "bimodal/presolve/passes/critical_path.hpp"
#include "bimodal/presolve/passes/divisibility.hpp"
#include "bimodal/presolve/passes/equivalent_booleans.hpp"
#include "bimodal/presolve/passes/implied_counts.hpp"
#include "bimodal/presolve/passes/implied_look_ups.hpp"
#include "bimodal/presolve/passes/integers.hpp"
#include "bimodal/presolve/passes/interchangeable_values.hpp"
#include "bimodal/presolve/passes/long_sums.hpp"
#include "bimodal/presolve/passes/look_up_holes.hpp"
#include "bimodal/presolve/passes/look_ups.hpp"
#include "bimodal/presolve/passes/machines.hpp"
#include "bimodal/presolve/passes/neighbourhoods.hpp"
#include "bimodal/presolve/passes/permuted_sums.hpp"
#include "bimodal/presolve/passes/plain_terms.hpp"
#include "bimodal/presolve/passes/ranked_values.hpp"
#include "bimodal/presolve/passes/shared_labels.hpp"
#include "bimodal/presolve/passes/simplify.hpp"
#include "bimodal/presolve/passes/spreads.hpp"
#include "bimodal/presolve/passes/task_cliques.hpp"
#include "bimodal/presolve/passes/tight_cycles.hpp"
#include "bimodal/presolve/passes/tour_windows.hpp"
#include "bimodal/presolve/passes/tours.hpp"
#include "bimodal/presolve/passes/unused_booleans.hpp"
#include "bimodal/presolve/passes/unused_inverses.hpp"
#include "bimodal/presolve/settings.hpp"

namespace bimodal::detail {

/// Finds the integers, matchings, machines and tours that a model spells in other ways. A pass
/// returns whether it has changed the model.
inline void recover_structure(FlatModel& flat, Keeps keeps, Watchdog& watchdog) {
    using enum Simplifier::Merges;
    struct RecoveryPass {
        bool (*run)(NormalForm& form);
        std::optional<Simplifier::Merges> then;  // how to simplify after it
    };
    static constexpr auto kPasses = std::to_array<RecoveryPass>({
        {equate_tight_cycles, AllButChoices},
        {merge_equivalent_booleans, AllButChoices},
        {recover_machines, AllButChoices},
        {recover_integers, {}},
        {recover_implied_look_ups, AllButChoices},
        {recover_counted_values, AllButChoices},
        {recover_circuits, AllButChoices},
        {gather_look_ups, AllButChoices},
        {drop_unused_booleans, {}},
        {recover_tours, AllButChoices},
        {remove_arcs_by_windows, AllButChoices},
    });
    bool is_unfinished = Simplifier(flat, AllButChoices, watchdog).run();
    const auto is_clause = [](const Primitive& primitive) { return primitive.op == Op::Or; };
    if (flat.linears.empty() && std::ranges::none_of(flat.primitives, is_clause)) return;
    NormalForm form(flat, keeps, watchdog);
    for (const RecoveryPass& pass : kPasses) {
        if (flat.failed() || !pass.run(form)) continue;
        form.commit();
        is_unfinished = !pass.then || Simplifier(flat, *pass.then, watchdog).run();
    }
    if (is_unfinished) Simplifier(flat, All, watchdog).run();
}

/// States each AllDifferent over values that line up, and draws what follows from it.
inline void work_on_all_differents(FlatModel& flat, Keeps keeps, Watchdog& watchdog) {
    NormalForm form(flat, keeps, watchdog);
    for (const auto pass : {drop_unused_inverses, strip_shared_labels, rank_scattered_values,
                            order_interchangeable_values, count_neighbourhoods}) {
        if (flat.failed() || !pass(form)) continue;
        form.commit();
        Simplifier(flat, Simplifier::Merges::All, watchdog).run();
    }
}

/// Brings the whole model to one form, however it was spelled.
inline void rewrite_whole(FlatModel& flat, const PresolveSettings& settings, Watchdog& watchdog) {
    using enum Simplifier::Merges;
    give_holes_to_look_ups(flat, settings.keeps, watchdog);
    if (settings.rewrite && settings.keeps != Keeps::Variables) {
        recover_structure(flat, settings.keeps, watchdog);
    } else {
        Simplifier(flat, settings.rewrite ? All : None, watchdog).run();
    }
    if (!settings.rewrite || flat.failed()) return;
    CliqueFinder(flat, watchdog).run();
    if (settings.keeps != Keeps::Variables) work_on_all_differents(flat, settings.keeps, watchdog);
}

/// Adds what the constraints of one part imply, and puts them in the forms that propagate fastest.
/// These passes replace no variable.
inline void strengthen_part(FlatModel& flat, const PresolveSettings& settings, Watchdog& watchdog) {
    if (flat.failed()) return;
    if (settings.rewrite) add_critical_path(flat, watchdog);
    if (settings.rewrite) Spreads(flat, watchdog).run();
    SumSplitter(flat, watchdog).run();
    if (settings.rewrite) {
        ImpliedCounts(flat, watchdog).run();
        PermutedSums(flat, watchdog).run();
        TaskCliques(flat, watchdog).run();
    }
    PlainTerms(flat, watchdog).run();
    if (!flat.failed() && equations_clash(flat)) flat.fail();
}

}  // namespace bimodal::detail
