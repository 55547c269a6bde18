// Finding the structure of the costs.

#include <algorithm>
#include <optional>
#include <vector>

#include "bimodal/presolve/costs/cost_structure.hpp"
#include "bimodal/presolve/costs/find_quadratic.hpp"
#include "bimodal/presolve/costs/find_transports.hpp"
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

BIMODAL_DEFINITION CostStructure find_cost_structure(const FlatModel& flat, Watchdog& watchdog) {
    constexpr Index kFewestTerms = 4;
    CostStructure found;
    if (flat.linears.empty() && !flat.cost) return found;
    Definitions definitions(flat, watchdog);
    std::optional<LinearForm> form = definitions.take_cost_apart();
    TransportFinder finder(flat, definitions, watchdog);
    if (flat.cost && form && !is_constant(*flat.cost)) {
        const auto is_huge = [&](Summand s) {
            return Wide{magnitude(s.coefficient)} * reach(flat.hull(s.var)) > kMaxValue;
        };
        if (length(form->summands) >= kFewestTerms && std::ranges::none_of(form->summands, is_huge))
            found.terms = form->summands;
        found.constant = form->constant;
        form->summands.push_back({flat.cost->var, -flat.cost->scale});
        form->constant -= flat.cost->offset;
        found.large_tour = find_large_tour(flat, *form);
        if (found.large_tour) return found;
        finder.search(*form, true);
        found.quadratic = QuadraticFinder(flat, definitions, watchdog).search(*form);
    }
    search_budgets(flat, definitions, finder);
    found.transports = finder.take();
    found.successors.assign(finder.costed_tour().begin(), finder.costed_tour().end());
    return found;
}

BIMODAL_DEFINITION void CostStructure::locate(const Views& places) {
    const auto locate_summands = [&](std::vector<Summand>& summands) {
        for (auto& [x, coefficient] : summands) {
            coefficient *= places[x].scale;
            x = places[x].var;
        }
    };
    locate_summands(terms);
    for (View& next : large_tour ? std::span(large_tour->successors) : std::span<View>())
        next = {places[next.var].var, places[next.var].scale * next.scale, next.offset};
    if (quadratic) {
        locate_summands(quadratic->rest);
        for (View& item : quadratic->items)
            item = {places[item.var].var, places[item.var].scale, item.offset};
    }
    for (Transport& transport : transports) {
        for (Index item = 0; item < transport.item_count(); ++item) {
            const View& place = places[transport.variables[item]];
            transport.variables[item] = place.var;
            for (Index k = transport.starts[item]; k < transport.starts[item + 1]; ++k)
                transport.values[k] *= place.scale;
        }
        locate_summands(transport.rest);
    }
}

}  // namespace bimodal::detail
