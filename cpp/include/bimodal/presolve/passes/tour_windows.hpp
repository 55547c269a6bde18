// Removes each arc of a tour that would take a load or a time out of its window. Propagation sees
// that only once the arc is chosen. It keeps every solution.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/presolve/tours/proved_amounts.hpp"

namespace bimodal::detail {

inline bool remove_arcs_by_windows(NormalForm& form) {
    constexpr Index kMostTours = 4;  // each takes a pass over the model
    FlatModel& flat = form.flat;
    std::vector<std::pair<View, ValueSet>> kept;
    Index tours = 0;
    for (const Primitive& tour : flat.primitives) {
        if ((tour.op != Op::Circuit && tour.op != Op::Subcircuit) || ++tours > kMostTours) continue;
        const Index count = length(tour.args);
        for (const Amount& amount : find_proved_amounts(flat, tour.args, form.watchdog)) {
            for (Index v = 0; v < count; ++v) {
                ValueSet heads;
                for (Index head = 0; head < count; ++head) {
                    const Range change = amount.changes[std::size_t{1} * v * count + head];
                    const Range from = amount.windows[v];
                    const Range to = amount.windows[head];
                    if (change == Amount::kAnyChange || (Wide{from.low} + change.low <= to.high &&
                                                         to.low <= Wide{from.high} + change.high))
                        append(heads, {head, head});
                }
                if (std::cmp_less(size_of(heads), count))
                    kept.emplace_back(tour.args[v], std::move(heads));
            }
        }
    }
    for (const auto& [successor, heads] : kept) flat.restrict(successor, heads);
    return !kept.empty();
}

}  // namespace bimodal::detail
