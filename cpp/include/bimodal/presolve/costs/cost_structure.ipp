// Finding the structure of the costs, and posting what follows from it.

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/core_sums.hpp"
#include "bimodal/constraints/costs/weighted_assignment.hpp"
#include "bimodal/engine/engine.hpp"
#include "bimodal/methods/routing/route_guide.hpp"
#include "bimodal/methods/routing/tour_guide.hpp"
#include "bimodal/post/post_costs.hpp"
#include "bimodal/post/relaxation/relax.hpp"
#include "bimodal/presolve/costs/find_amounts.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// Each sum that must stay below or above something, other than the cost.
inline void search_budgets(const FlatModel& flat, const Definitions& definitions,
                           TransportFinder& finder) {
    for (const FlatLinear& linear : flat.linears) {
        const bool required = linear.boolean.offset == 1;
        const auto is_its_total = [&](Summand summand) {
            return definitions.sum_of(summand.var) == &linear;
        };
        if (!is_constant(linear.boolean) || (linear.equality && !required) ||
            std::ranges::any_of(linear.summands, is_its_total))
            continue;
        if (linear.summands.size() < 3 && std::ranges::none_of(linear.summands, [&](Summand s) {
                return definitions.sum_of(s.var) != nullptr;
            }))
            continue;
        auto form = definitions.expanded(linear.summands, linear.constant);
        if (!form) continue;
        if (required) finder.search(*form, false);
        if (required && !linear.equality) continue;
        for (Summand& summand : form->summands) summand.coefficient = -summand.coefficient;
        form->constant = (required ? 0 : 1) - form->constant;
        finder.search(*form, false);
    }
}

BIMODAL_DEFINITION CostPlan::CostPlan(const FlatModel& flat, std::optional<View> cost,
                                      EngineKind kind, Watchdog& watchdog)
    : kind_(kind) {
    if (flat.failed() || (flat.linears.empty() && !cost)) return;
    Definitions definitions(flat, watchdog);
    std::optional<LinearForm> form = LinearForm{};
    if (cost) {
        definitions.take_apart(cost->var);
        form = definitions.expanded(std::array{Summand{cost->var, cost->scale}}, cost->offset);
    }
    if (kind == EngineKind::Relaxed) {
        if (form) relaxation_ = RelaxationBuilder(flat, definitions, watchdog).build(*form);
        if (relaxation_)
            extra_count_ = static_cast<Index>(std::ranges::count_if(
                relaxation_->columns, [](const auto& column) { return column.way_count > 1; }));
        return;
    }
    TransportFinder finder(flat, definitions, watchdog);
    if (cost && form && !is_constant(*cost)) {
        terms_ = form->summands;
        constant_ = form->constant;
        form->summands.push_back({cost->var, -cost->scale});
        form->constant -= cost->offset;
        finder.search(*form, true);
        plan_cores(flat);
    }
    search_budgets(flat, definitions, finder);
    transports_ = finder.take();
    if (kind == EngineKind::Plain && !finder.costed_tour().empty() &&
        length(finder.costed_tour()) <= RouteGuide::kMostNodes)
        amounts_ = AmountFinder(flat, definitions, finder.costed_tour(), watchdog).find();
}

BIMODAL_DEFINITION void CostPlan::plan_cores(const FlatModel& flat) {
    constexpr Index kFewestTerms = 4;
    constexpr Index kMostSums = 4000;
    const auto is_huge = [&](Summand s) {
        return Wide{magnitude(s.coefficient)} * reach(flat.hull(s.var)) > kMaxValue;
    };
    if (length(terms_) < kFewestTerms || std::ranges::any_of(terms_, is_huge)) terms_.clear();
    if (kind_ != EngineKind::Learning || terms_.empty()) return;
    extra_count_ = std::min(64 + 4 * length(terms_), kMostSums);
    extra_range_ = {0, CoreSums::kTop};
}

inline void locate(std::vector<Summand>& summands, const Views& places) {
    for (auto& [x, coefficient] : summands) {
        coefficient *= places[x].scale;
        x = places[x].var;
    }
}

/// For the successor of each node, those of the nodes that are cheapest to go to.
inline std::unordered_map<VarId, std::vector<VarId>> nearest_nodes(const Transport& tour,
                                                                   Watchdog& watchdog) {
    constexpr std::size_t kNearest = 24;
    std::unordered_map<VarId, std::vector<VarId>> nearby;
    for (Index v = 0; v < tour.item_count(); ++v) {
        const auto arcs = tour.arcs_of(v);
        watchdog.spend(std::int64_t{4} * length(arcs));
        std::vector<Transport::Arc> cheapest(std::min(arcs.size(), kNearest));
        std::ranges::partial_sort_copy(arcs, cheapest, {}, &Transport::Arc::cost,
                                       &Transport::Arc::cost);
        for (const Transport::Arc& arc : cheapest) {
            if (arc.bin < tour.item_count())
                nearby[tour.variables[v]].push_back(tour.variables[arc.bin]);
        }
    }
    return nearby;
}

BIMODAL_DEFINITION void CostPlan::post_transports(Engine& engine, const Views& places) {
    for (Transport& transport : std::exchange(transports_, {})) {
        for (Index item = 0; item < transport.item_count(); ++item) {
            const View& place = places[transport.variables[item]];
            transport.variables[item] = place.var;
            for (Index k = transport.starts[item]; k < transport.starts[item + 1]; ++k)
                transport.values[k] *= place.scale;
        }
        locate(transport.rest, places);
        const Index count = transport.item_count();
        const bool is_objective = transport.is_objective;
        if (is_objective && !amounts_.empty())
            route_guide_ = std::make_unique<RouteGuide>(transport, std::move(amounts_));
        if (is_objective && transport.is_tour && !route_guide_ &&
            count >= TourSearch::kFewestNodes && count <= TourGuide::kMostNodes &&
            kind_ == EngineKind::Plain)
            guides_.push_back(
                own_guides_.emplace_back(std::make_unique<TourGuide>(transport)).get());
        if (is_objective && transport.is_tour && is_heuristic(kind_))
            nearby_ = nearest_nodes(transport, engine.store().watchdog());
        auto& weighted = engine.post<WeightedAssignment>(std::move(transport));
        if (is_objective) guides_.push_back(&weighted);
    }
}

BIMODAL_DEFINITION void CostPlan::locate_relaxation(VarId first_extra, const Views& places) {
    for (auto& [x, value] : relaxation_->ways) {
        value *= places[x].scale;
        x = places[x].var;
    }
    std::vector<Value> signs;
    for (Relaxation::Column& column : relaxation_->columns) {
        signs.push_back(column.way_count == 0 ? places[column.var].scale : 1);
        column.cost *= signs.back();
        if (column.way_count == 0) column.var = places[column.var].var;
        if (column.way_count > 1) column.var = first_extra++;
    }
    for (Relaxation::Row& row : relaxation_->rows) {
        for (auto& [column, coefficient] : row.entries) coefficient *= signs[column];
    }
}

BIMODAL_DEFINITION void CostPlan::post(Engine& engine, const Views& places) {
    const VarId first_extra = engine.store().count() - extra_count_;
    post_transports(engine, places);
    locate(terms_, places);
    if (relaxation_) locate_relaxation(first_extra, places);
    if (kind_ != EngineKind::Learning || terms_.empty()) return;
    Views terms;
    for (const auto [x, coefficient] : terms_) terms.push_back({x, coefficient > 0 ? 1 : -1});
    for (Index k = 0; k < extra_count_; ++k) terms.push_back({first_extra + k});
    core_sums_ = &engine.post<CoreSums>(std::move(terms), length(terms_));
}

BIMODAL_DEFINITION void CostPlan::fill(Goal& goal) {
    goal.guides = guides_;
    goal.route_guide = route_guide_.get();
    goal.nearby = std::move(nearby_);
    goal.cost_terms = terms_;
    goal.cost_constant = constant_;
    goal.core_sums = core_sums_;
    goal.relaxation = relaxation_ ? &*relaxation_ : nullptr;
}

}  // namespace bimodal::detail
