// Gives one engine what presolve has found out about the costs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/core_sums.hpp"
#include "bimodal/constraints/costs/gilmore_lawler.hpp"
#include "bimodal/constraints/costs/weighted_assignment.hpp"
#include "bimodal/engine/engine.hpp"
#include "bimodal/post/engine_kind.hpp"
#include "bimodal/post/relaxation/relax.hpp"
#include "bimodal/presolve/presolve.hpp"

namespace bimodal::detail {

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

/// Over the store's variables. A column with several ways gets a variable of its own, after those
/// that `specs` has.
inline std::optional<Relaxation> relax(const Part& part, std::vector<DomainSpec>& specs,
                                       Watchdog& watchdog) {
    static constexpr Range kBoolean{0, 1};
    if (part.flat.linears.empty() && !part.flat.cost) return std::nullopt;
    Definitions definitions(part.flat, watchdog);
    const std::optional<LinearForm> cost = definitions.take_cost_apart();
    auto relaxation =
        cost ? RelaxationBuilder(part.flat, definitions, watchdog).build(*cost) : std::nullopt;
    if (!relaxation) return relaxation;
    const Views& places = part.places;
    for (auto& [x, value] : relaxation->ways) {
        value *= places[x].scale;
        x = places[x].var;
    }
    std::vector<Value> signs;
    for (Relaxation::Column& column : relaxation->columns) {
        signs.push_back(column.way_count == 0 ? places[column.var].scale : 1);
        column.cost *= signs.back();
        if (column.way_count == 0) column.var = places[column.var].var;
        if (column.way_count <= 1) continue;
        column.var = length(specs);
        specs.push_back({{&kBoolean, 1}, Representation::Bitset});
    }
    for (Relaxation::Row& row : relaxation->rows) {
        for (auto& [column, coefficient] : row.entries) coefficient *= signs[column];
    }
    return relaxation;
}

/// Variables for the sums that core-guided search will make.
inline void reserve_core_sums(const Part& part, std::vector<DomainSpec>& specs) {
    constexpr Index kMostSums = 4000;
    static constexpr Range kSum{0, CoreSums::kTop};
    if (part.costs.terms.empty()) return;
    specs.insert(specs.end(), std::min(64 + 4 * length(part.costs.terms), kMostSums),
                 {{&kSum, 1}, Representation::Bitset});
}

inline void post_costs(const Part& part, EngineKind kind, Engine& engine, Goal& goal) {
    if (kind == EngineKind::Relaxed) return;
    for (const Transport& transport : part.costs.transports) {
        engine.store().watchdog().spend(length(transport.arcs));
        auto& weighted = engine.post<WeightedAssignment>(transport);
        if (transport.is_objective) goal.guides.push_back(&weighted);
        if (!transport.is_objective && !transport.is_tour) goal.budgets.push_back(&weighted);
    }
    if (kind == EngineKind::Plain && part.costs.quadratic)
        engine.post<GilmoreLawler>(*part.costs.quadratic);
    if (is_heuristic(kind) && part.costs.tour() != nullptr)
        goal.nearby = nearest_nodes(*part.costs.tour(), engine.store().watchdog());
    if (kind != EngineKind::Learning || part.costs.terms.empty()) return;
    Views terms;
    for (const auto [x, coefficient] : part.costs.terms)
        terms.push_back({x, coefficient > 0 ? 1 : -1});
    for (VarId x = length(part.specs); x < engine.store().count(); ++x) terms.push_back({x});
    goal.core_sums = &engine.post<CoreSums>(std::move(terms), length(part.costs.terms));
}

}  // namespace bimodal::detail
