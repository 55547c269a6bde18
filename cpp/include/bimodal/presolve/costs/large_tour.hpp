// A tour with too many arcs to list. Its costs stay in the model's own look-ups.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "bimodal/presolve/costs/definitions.hpp"

namespace bimodal::detail {

struct LargeTour {
    /// Up to here the arcs are listed, as a Transport.
    static constexpr Index kMostListedNodes = 3000;

    Views successors;
    std::vector<Constants> rows;  // of costs, by tail and then head

    /// An engine reads the look-ups only once it searches, so making it shows none of this work.
    [[nodiscard]] double work_of_a_dive() const {
        constexpr double kWorkOfAnArc = 30;
        return kWorkOfAnArc * length(successors) * length(successors);
    }
};

/// Only if the cost has a look-up by each successor, all with one positive weight.
inline std::optional<LargeTour> find_large_tour(const FlatModel& flat, const LinearForm& cost) {
    const auto circuit = std::ranges::find_if(flat.primitives, [](const Primitive& own) {
        return own.op == Op::Circuit && length(own.args) > LargeTour::kMostListedNodes;
    });
    if (circuit == flat.primitives.end()) return std::nullopt;
    std::map<VarId, Wide> weights;
    for (const auto [x, coefficient] : cost.summands) weights[x] += coefficient;
    std::map<View, const Primitive*> look_ups;  // by index
    for (const Primitive& own : flat.primitives) {
        if (own.op == Op::Element && own.values().size() == circuit->args.size() &&
            weights.contains(own.result.var) && magnitude(own.result.scale) == 1)
            look_ups[own.args[0]] = &own;
    }
    LargeTour tour{circuit->args, {}};
    std::optional<Wide> common;
    for (const View& next : tour.successors) {
        const auto found = look_ups.find(next);
        if (found == look_ups.end() && !is_constant(next)) return std::nullopt;
        if (is_constant(next)) {
            tour.rows.push_back(share(std::vector<Value>(tour.successors.size())));
            continue;
        }
        const Primitive& own = *found->second;
        const Wide weight = weights[own.result.var] * own.result.scale;
        if (weight <= 0 || common.value_or(weight) != weight ||
            reach(own.result.over(flat.hull(own.result.var))) > Value{1} << 40)
            return std::nullopt;
        common = weight;
        tour.rows.push_back(own.constants);
    }
    return tour;
}

}  // namespace bimodal::detail
