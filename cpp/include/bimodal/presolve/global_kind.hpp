// How a global constraint is described. The front ends and the compiler all read this one entry.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/builder.hpp"

namespace bimodal::detail {

class FlatModel;
class Poster;
struct Primitive;

/// A global constraint that is in no model yet, packed as a model holds it.
struct Global {
    Op op = Op::AllDifferent;
    Views args;
    std::vector<Value> constants = {};
    std::uint8_t option = 0;
    View condition = constant(1);
};

struct Parameter {
    enum Takes : std::uint8_t {
        Terms,
        Term,
        Counts,    // terms in pairs: the least and the most
        Booleans,  // as many as the first argument has terms
        Presence,  // the same, and not shown if all are true
        Values,    // this and the rest are integers
        Rows,      // row after row, each as long as the first argument
        Keyword,   // values that may be left out
        Choice,    // one number that says how to filter, and not what the constraint means
        Number,
        Triples,
        Square,  // a row and a column for each term of the first argument
    };

    const char* name;
    Takes takes = Terms;

    [[nodiscard]] bool takes_terms() const { return takes < Values; }
};

struct Argument {
    Views terms = {};
    std::vector<Value> values = {};
};

using Arguments = std::vector<Argument>;

struct GlobalKind {
    Op op;
    std::vector<Parameter> parameters;
    /// Checks one argument for each parameter, and packs them.
    Global (*pack)(Arguments& arguments);
    /// The way back, for showing the constraint.
    Arguments (*unpack)(const Global& global);
    /// Whether it holds of these values of its terms.
    bool (*holds)(std::span<const Value> values, std::span<const Value> constants);
    /// Terms under which it surely holds, for when its condition does not: constants, or its own
    /// terms. Empty if there are none.
    std::optional<Views> (*stand_ins)(const Primitive& constraint);
    /// If given, checks what depends on the domains, as the constraint joins a model.
    void (*check)(const ModelData& model, std::span<const View> args) = nullptr;
    /// If given, trims domains, adds implied constraints and may restate it, before simplification.
    void (*prepare)(FlatModel& flat, Primitive& constraint, Watchdog& watchdog) = nullptr;
    /// Posts the propagators; the terms are now over the store's variables. Without it, what
    /// `prepare` has added says all.
    void (*post)(Poster& poster, Primitive& constraint) = nullptr;
    /// Whether the propagators go through the terms' values one by one.
    bool walks_values = true;
};

/// Every kind: see catalogue.ipp.
std::span<const GlobalKind> global_kinds();

/// Null for an operation that is no global constraint.
inline const GlobalKind* kind_of(Op op) {
    const auto kinds = global_kinds();
    const auto found = std::ranges::find(kinds, op, &GlobalKind::op);
    return found == kinds.end() ? nullptr : &*found;
}

/// For a model whose domains are not final. Compiling makes the check that this leaves out.
inline void post_unchecked(Builder& builder, const Global& global) {
    const Index constants = global.constants.empty() ? kNone : builder.intern(global.constants);
    builder.check_boolean(global.condition);
    builder.post(global.op, global.args, global.condition, constants, global.option);
}

inline void post(Builder& builder, const Global& global) {
    const GlobalKind* kind = kind_of(global.op);
    if (kind != nullptr && kind->check != nullptr) kind->check(builder.data(), global.args);
    post_unchecked(builder, global);
}

/// Adds a helper that is true exactly if the constraint, under any condition of its own, holds.
inline View reify(Builder& builder, Global global) {
    const View boolean = builder.edit().add_variable(Range{0, 1}, Node::Helper);
    const View condition = std::exchange(global.condition, boolean);
    if (global.op == Op::Holds) {
        builder.require(builder.compare(boolean, Comparison::Equal, global.args[0]));
    } else {
        global.option |= kExactCondition;
        post(builder, global);
    }
    return condition == constant(1) ? boolean : builder.implies(condition, boolean);
}

/// The constants `value(0)`, `value(1)` and so on.
template <class Make>
Views constants_by(std::size_t count, Make value) {
    Views terms;
    for (Value k = 0; std::cmp_less(k, count); ++k) terms.push_back(constant(value(k)));
    return terms;
}

inline Views joined(std::initializer_list<std::span<const View>> parts) {
    Views all;
    for (const auto part : parts) all.insert(all.end(), part.begin(), part.end());
    return all;
}

/// Undoes `joined` for `count` lists of one length. Terms that are left over come last, each alone.
inline Arguments split_evenly(const Views& terms, Index count, Index left_over = 0) {
    const Index size = (length(terms) - left_over) / count;
    Arguments parts;
    for (auto first = terms.begin(); length(parts) < count + left_over;) {
        const auto last = first + (length(parts) < count ? size : 1);
        parts.push_back({Views(std::exchange(first, last), last)});
    }
    return parts;
}

}  // namespace bimodal::detail
