// The terms spell a word that an automaton accepts. It need not be deterministic.
// The constants are the start, the number of accepting states, those, and then the transitions.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/post/globals/table.hpp"

namespace bimodal::detail {

struct Automaton {
    explicit Automaton(std::span<const Value> packed)
        : start(packed[0]),
          accepting(packed.subspan(2, packed[1])),
          transitions(packed.subspan(2 + packed[1])) {}

    /// For each step from 0 to `steps`, the states that can be reached, each with the transition
    /// that leads to it. `fits(step, value)` says which values a step may read.
    template <class Fits>
    [[nodiscard]] std::vector<std::map<Value, Index>> reached(Index steps, Fits fits) const {
        std::vector<std::map<Value, Index>> layers{{{start, kNone}}};
        for (Index step = 0; step < steps; ++step) {
            layers.emplace_back();
            for (Index k = 0; k < length(transitions); k += 3) {
                if (fits(step, transitions[k + 1]) && layers[step].contains(transitions[k]))
                    layers.back().emplace(transitions[k + 2], k);
            }
        }
        return layers;
    }

    Value start;
    std::span<const Value> accepting;
    std::span<const Value> transitions;  // state, value, next state
};

inline Global regular_of(Views terms, std::span<const Value> transitions, Value start,
                         std::span<const Value> accepting) {
    if (transitions.size() % 3 != 0)
        throw std::invalid_argument("each transition needs a state, a value and a next state");
    check_limit(transitions.size() / 3, kMaxTransitions, "transitions in one automaton");
    check_limit(Wide{length(terms)} * (transitions.size() / 3), kMaxUnrolledTransitions,
                "transitions times terms in one regular");
    Global global{Op::Regular, std::move(terms), {start, length(accepting)}};
    for (const auto part : {accepting, transitions})
        global.constants.insert(global.constants.end(), part.begin(), part.end());
    return global;
}

inline Arguments unpack_regular(const Global& global) {
    const Automaton automaton(global.constants);
    return {{global.args},
            {{}, {automaton.transitions.begin(), automaton.transitions.end()}},
            {{}, {automaton.start}},
            {{}, {automaton.accepting.begin(), automaton.accepting.end()}}};
}

inline bool is_accepted(std::span<const Value> word, std::span<const Value> packed) {
    const Automaton automaton(packed);
    const auto layers = automaton.reached(
        length(word), [&](Index step, Value value) { return word[step] == value; });
    return std::ranges::any_of(automaton.accepting,
                               [&](Value state) { return layers.back().contains(state); });
}

inline std::optional<Views> any_accepted_word(const Primitive& regular) {
    const Automaton automaton(regular.values());
    Views word = regular.args;
    const auto layers =
        automaton.reached(length(word), [](Index /*step*/, Value /*value*/) { return true; });
    for (Value state : automaton.accepting) {
        if (!layers.back().contains(state)) continue;
        for (Index step = length(word); step > 0; --step) {
            const Index k = layers[step].at(state);
            word[step - 1] = constant(automaton.transitions[k + 1]);
            state = automaton.transitions[k];
        }
        return word;
    }
    return std::nullopt;
}

/// A variable for the state after each term, and a table for each step. The tables form a chain, so
/// together they are GAC; and a clause can speak of a state.
inline void unroll(FlatModel& flat, Primitive& regular, Watchdog& watchdog) {
    const Automaton automaton(regular.values());
    Primitive step{Op::Table, Views(3), constant(1), flat.shared_copy(automaton.transitions)};
    std::array<ValueSet, 3> columns;
    for (Index t = 0; t < 3; ++t) columns[t] = set_of(column_of(step, t), watchdog);
    View state = constant(automaton.start);
    for (const View& term : regular.args) {
        if (columns[2].empty()) return flat.fail();
        watchdog.spend(64 + length(columns[0]) + length(columns[1]) + length(columns[2]));
        step.args = {state, term,
                     flat.add_variable({columns[2].front().low, columns[2].back().high})};
        for (Index t = 0; t < 3; ++t) flat.restrict(step.args[t], columns[t]);
        flat.primitives.push_back(step);
        state = step.args[2];
    }
    flat.restrict(state, set_of(automaton.accepting));
}

inline GlobalKind regular_kind() {
    return {
        .op = Op::Regular,
        .parameters = {{"terms"},
                       {"transitions", Parameter::Triples},
                       {"start", Parameter::Number},
                       {"accepting", Parameter::Values}},
        .pack =
            [](Arguments& a) {
                return regular_of(std::move(a[0].terms), a[1].values, a[2].values[0], a[3].values);
            },
        .unpack = unpack_regular,
        .holds = is_accepted,
        .stand_ins = any_accepted_word,
        .prepare = unroll,
    };
}

}  // namespace bimodal::detail
