// The successors form one cycle: through all nodes, or through those that are not their own.
#pragma once

#include <optional>
#include <span>
#include <utility>

#include "bimodal/constraints/routing/circuit.hpp"
#include "bimodal/constraints/routing/one_cycle.hpp"
#include "bimodal/post/globals/all_different.hpp"

namespace bimodal::detail {

inline Global circuit_of(Views successors) { return {Op::Circuit, std::move(successors)}; }

inline void prepare_circuit(FlatModel& flat, Primitive& circuit, Watchdog& /*watchdog*/) {
    const Views& successors = circuit.args;
    add_permutation(flat, successors, length(successors));
    for (Index v = 0; v < length(successors) && length(successors) > 1; ++v)
        flat.exclude(successors[v], v);
}

inline void post_circuit(Poster& poster, Primitive& circuit) {
    if (circuit.args.empty()) return;
    poster.engine().post<NoSubtour>(circuit.args);
    // A pass follows a fixed successor, which has woken it already.
    keep_passes_from(poster.engine().propagator_count(), poster.store(), circuit.args,
                     poster.cache<BitsetFamilies>());
    poster.engine().post<StronglyConnected>(circuit.args);
    poster.structure().tours.push_back(circuit.args);
}

/// Whether the nodes that are not their own successor form one cycle, if there are any.
inline bool is_subcircuit(std::span<const Value> next, std::span<const Value> /*constants*/) {
    if (!is_permutation(next)) return false;
    Index used = 0;
    Value start = 0;
    for (Index v = 0; v < length(next); ++v) {
        if (next[v] == v) continue;
        ++used;
        start = v;
    }
    if (used == 0) return true;
    for (Value v = next[start]; v != start; v = next[v]) --used;
    return used == 1;
}

inline bool is_circuit(std::span<const Value> next, std::span<const Value> constants) {
    for (Index v = 0; v < length(next) && length(next) > 1; ++v) {
        if (next[v] == v) return false;
    }
    return is_subcircuit(next, constants);
}

inline std::optional<Views> ring_of_stand_ins(const Primitive& c) {
    return constants_by(c.args.size(), [&](Value k) { return (k + 1) % length(c.args); });
}

inline Global subcircuit_of(Views successors) { return {Op::Subcircuit, std::move(successors)}; }

inline GlobalKind subcircuit_kind() {
    return {
        .op = Op::Subcircuit,
        .parameters = {{"successors"}},
        .pack = [](Arguments& a) { return subcircuit_of(std::move(a[0].terms)); },
        .unpack = [](const Global& g) { return Arguments{{g.args}}; },
        .holds = is_subcircuit,
        .stand_ins = places_as_stand_ins,
        .prepare = [](FlatModel& flat, Primitive& c,
                      Watchdog& /*watchdog*/) { add_permutation(flat, c.args, length(c.args)); },
        .post =
            [](Poster& poster, Primitive& c) {
                poster.engine().post<OneCycle>(c.args);
                poster.structure().tours.push_back(c.args);
            },
    };
}

inline GlobalKind circuit_kind() {
    return {
        .op = Op::Circuit,
        .parameters = {{"successors"}},
        .pack = [](Arguments& a) { return circuit_of(std::move(a[0].terms)); },
        .unpack = [](const Global& g) { return Arguments{{g.args}}; },
        .holds = is_circuit,
        .stand_ins = ring_of_stand_ins,
        .prepare = prepare_circuit,
        .post = post_circuit,
    };
}

}  // namespace bimodal::detail
