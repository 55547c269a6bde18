// The successors form one cycle through all nodes.
#pragma once

#include <utility>

#include "bimodal/compile/globals/all_different.hpp"
#include "bimodal/constraints/routing/circuit.hpp"

namespace bimodal::detail {

inline Global circuit_of(Views successors) { return {Op::Circuit, std::move(successors)}; }

inline void prepare_circuit(FlatModel& flat, const Primitive& circuit, Watchdog& /*watchdog*/) {
    const Views& successors = circuit.args;
    add_permutation(flat, successors, length(successors));
    for (Index v = 0; v < length(successors) && length(successors) > 1; ++v)
        flat.exclude(successors[v], v);
}

inline void post_circuit(Poster& poster, Primitive& circuit) {
    if (circuit.args.empty()) return;
    poster.engine().post<NoSubtour>(circuit.args);
    poster.engine().post<StronglyConnected>(circuit.args);
}

inline GlobalKind circuit_kind() {
    return {
        .op = Op::Circuit,
        .name = "circuit",
        .parameters = {{"successors"}},
        .pack = [](Arguments& a) { return circuit_of(std::move(a[0].terms)); },
        .unpack = [](const Global& g) { return Arguments{{g.args}}; },
        .prepare = prepare_circuit,
        .post = post_circuit,
    };
}

}  // namespace bimodal::detail
