// From a model to its parts, and from their solutions back to the model's.

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/presolve/flatten.hpp"
#include "bimodal/presolve/passes/independent_parts.hpp"
#include "bimodal/presolve/pipeline.hpp"
#include "bimodal/presolve/presolve.hpp"
#include "bimodal/presolve/representation.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// Gives each flat variable that is left a variable of the store, or a view of one.
inline void place_variables(Part& part, DomainKind preference, Watchdog& watchdog) {
    FlatModel& flat = part.flat;
    RepresentationChooser chooser(flat, preference);
    part.places.assign(flat.variable_count(), View{kNone});
    for (VarId x = 1; x < flat.variable_count(); ++x) {
        watchdog.spend(8);
        if (!flat.is_open(x)) continue;
        const bool is_negated = chooser.stores_negated(x);
        if (flat.distinguishes(x)) {
            part.goal.distinguishing.push_back(length(part.specs));
            part.goal.choices += static_cast<double>(std::min(flat.hull(x).size(), kNarrow));
        }
        part.places[x] = {length(part.specs), is_negated ? -1 : 1};
        const RangeSpan domain =
            is_negated ? part.negated.emplace_back(image({x, -1}, flat.domain(x))) : flat.domain(x);
        part.specs.push_back({domain, chooser.choose(x), chooser.is_pruned_in_bulk(x)});
    }
    // Constants are views of one fixed variable. It comes last, so arrays start a cache line.
    part.places[0] = {length(part.specs)};
    part.specs.push_back({flat.domain(0), Representation::Bitset});
    for (VarId x = 1; x < flat.variable_count(); ++x) {
        if (part.places[x].var != kNone) continue;
        const View own = flat.resolve({x});
        if (!flat.is_removed(x) && !flat.is_removed(own.var)) part.places[x] = part.locate(own);
    }
}

inline void state_goal(Part& part) {
    Goal& goal = part.goal;
    goal.variable_count = length(part.specs);
    if (part.flat.cost) goal.cost = part.locate(*part.flat.cost);
    goal.cost_terms = part.costs.terms;
    goal.cost_constant = part.costs.constant;
    goal.phases = part.flat.search;
    for (Phase& phase : goal.phases) {
        for (View& term : phase.terms) {
            part.searched.push_back(part.flat.resolve(term).var);
            term = part.locate(term);
        }
    }
    for (const auto& [term, value] : part.flat.hints) {
        const std::optional<Value> own = term.solve(value);
        const View& place = part.places[term.var];
        if (!own || place.var == kNone || place.var == part.zero()) continue;
        if (const auto x = place.solve(*own)) goal.hints.push_back({place.var, Atom::Equal, *x});
    }
}

inline void finish_part(Part& part, const PresolveSettings& settings, Watchdog& watchdog) {
    FlatModel& flat = part.flat;
    strengthen_part(flat, settings, watchdog);
    if (flat.cost) flat.cost = flat.resolve(*flat.cost);
    if (!flat.failed()) part.costs = find_cost_structure(flat, watchdog);
    place_variables(part, settings.domains, watchdog);
    part.costs.locate(part.places);
    state_goal(part);
}

inline FlatModel flatten(const ModelData& model, const PresolveSettings& settings,
                         Watchdog& watchdog) {
    FlatModel flat(model);
    flat.cost = settings.cost;
    flat.hints = settings.hints;
    flat.kept = settings.also_used;
    flat.search = settings.search;
    for (const Phase& phase : settings.search)
        flat.kept.insert(flat.kept.end(), phase.terms.begin(), phase.terms.end());
    Views used = flat.kept;
    if (flat.cost) used.push_back(*flat.cost);
    for (const View& boolean : settings.assumed)
        flat.restrict(used.emplace_back(boolean), Range{1, 1});
    Flattener(model, used, flat, watchdog).run();
    return flat;
}

BIMODAL_DEFINITION Presolved::Presolved(const ModelData& model, PresolveSettings settings,
                                        Watchdog& watchdog) {
    const Watchdog::Building building(watchdog);
    try {
        run(model, settings, watchdog);
    } catch (const std::overflow_error&) {
        // A view of a view can overflow where the equality between them does not.
        if (!std::exchange(settings.rewrite, false)) throw;
        parts_.clear();
        run(model, settings, watchdog);
    }
}

BIMODAL_DEFINITION void Presolved::run(const ModelData& model, const PresolveSettings& settings,
                                       Watchdog& watchdog) {
    watchdog.check();
    FlatModel flat = flatten(model, settings, watchdog);
    rewrite_whole(flat, settings, watchdog);
    const bool may_split =
        settings.keeps == Keeps::Optimum && settings.rewrite && !flat.failed() && flat.kept.empty();
    Partition partition = may_split ? PartSplitter(flat, watchdog).run() : Partition();
    cost_constant_ = partition.constant;
    if (partition.parts.empty()) {
        Part& only = parts_.emplace_back(std::move(flat));
        finish_part(only, settings, watchdog);
        solution_size_ = length(only.specs);
        plan_postsolve(model, only.flat, only.places);
        for (const View& term : settings.also_used) static_cast<void>(locate(term));
        return;
    }
    solution_size_ = 0;
    for (FlatModel& own : partition.parts) {
        Part& part = parts_.emplace_back(std::move(own));
        finish_part(part, settings, watchdog);
        part.first = std::exchange(solution_size_, solution_size_ + length(part.specs));
    }
    Views places(flat.variable_count(), View{kNone});
    for (VarId x = 0; x < flat.variable_count(); ++x) {
        if (x != 0 && !flat.is_open(x)) continue;
        const auto [number, own] = partition.homes[x];
        places[x] = parts_[number].places[own];
        places[x].var += parts_[number].first;
    }
    plan_postsolve(model, flat, std::move(places));
}

/// `places` has those of the open variables. A removed one gets a place if a slot needs its value.
BIMODAL_DEFINITION void Presolved::plan_postsolve(const ModelData& model, FlatModel& whole,
                                                  Views places) {
    removed_count_ = 0;
    const auto place = [&](View& term) {
        term = whole.resolve(term);
        if (places[term.var].var == kNone) places[term.var] = {solution_size_ + removed_count_++};
        term = detail::locate(term, places, parts_[0].zero());
    };
    places_.assign(model.nodes.size(), View{kNone});
    slots_.clear();
    for (VarId node = 0; node < length(model.nodes); ++node) {
        const bool has_slot = model.nodes[node].kind != Node::Expression;
        if (has_slot || (!whole.is_removed(node) && !whole.is_removed(whole.resolve({node}).var)))
            place(places_[node] = {node});
        if (has_slot) slots_.push_back(places_[node]);
    }
    postsolve_ = {};
    for (Postsolve::Step& step : std::exchange(whole.postsolve.steps, {})) {
        bool is_needed = false;
        Postsolve::for_each_term(
            step, [](const View& /*term*/) {},
            [&](const View& term) { is_needed = is_needed || places[term.var].var != kNone; });
        if (!is_needed) continue;
        Postsolve::for_each_term(step, place, place);
        postsolve_.steps.push_back(std::move(step));
    }
}

BIMODAL_DEFINITION Assignment Presolved::assignment(std::span<const Value> solution) const {
    std::vector<Value> extended;
    if (removed_count_ > 0) {
        extended.resize(solution_size_ + removed_count_);
        std::ranges::copy(solution, extended.begin());
        postsolve_.run(extended, solution_size_);
        solution = extended;
    }
    Assignment values(slots_.size());
    std::ranges::transform(slots_, values.begin(),
                           [&](const View& place) { return place.at(solution[place.var]); });
    return values;
}

}  // namespace bimodal::detail
