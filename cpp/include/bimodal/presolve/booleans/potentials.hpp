// Variables that change along the arcs of a permutation: if `x[i] == j`, then the one at j is at
// least the one at i plus a gap. They are ranks, loads or times.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/implications.hpp"
#include "bimodal/support/disjoint_sets.hpp"

namespace bimodal::detail {

struct Potential {
    struct Arc {
        Index tail;  // a place among the terms
        Index head;  // a value of the term, less the least that any has
        const Implication* implication;
    };

    Value sign = 1;            // -1 if it falls along the arcs
    std::vector<VarId> tails;  // by place, and the next by value; 0 where there is none
    std::vector<VarId> heads;
    std::vector<Arc> arcs;  // one end may be the variable 0, even where the list has another

    [[nodiscard]] VarId from(const Arc& arc) const {
        return sign > 0 ? arc.implication->before : arc.implication->after;
    }
    [[nodiscard]] VarId to(const Arc& arc) const {
        return sign > 0 ? arc.implication->after : arc.implication->before;
    }
};

class PotentialFinder {
  public:
    PotentialFinder(const std::vector<Implication>& implications, const Indicators& indicators,
                    Watchdog& watchdog)
        : indicators_(indicators), watchdog_(watchdog) {
        for (const Implication& own : implications)
            by_variable_[indicators[own.condition].var].push_back(&own);
        watchdog.spend(std::int64_t{16} * length(implications));
    }

    /// The terms take the values from `least` on, one each.
    std::vector<Potential> find(std::span<const View> terms, Value least) {
        std::vector<Potential::Arc> arcs;
        std::unordered_map<VarId, Index> numbers;
        for (Index i = 0; i < length(terms); ++i) {
            const auto own = by_variable_.find(terms[i].var);
            if (own == by_variable_.end()) continue;
            for (const Implication* implication : own->second) {
                const Wide head = Wide{terms[i].scale} * indicators_[implication->condition].value +
                                  terms[i].offset - least;
                if (head < 0 || head >= length(terms)) continue;
                arcs.push_back({i, static_cast<Index>(head), implication});
                for (const VarId x : {implication->before, implication->after})
                    numbers.try_emplace(x, length(numbers));
            }
        }
        watchdog_.spend(length(terms) + std::int64_t{64} * length(arcs));
        if (length(arcs) < length(terms)) return {};
        DisjointSets linked(length(numbers));
        for (const Potential::Arc& arc : arcs) {
            const Implication& own = *arc.implication;
            if (own.before != 0 && own.after != 0)
                linked.unite(numbers[own.before], numbers[own.after]);
        }
        std::map<Index, Potential> groups;
        for (const Potential::Arc& arc : arcs)
            groups[linked.find(numbers[std::max(arc.implication->before, arc.implication->after)])]
                .arcs.push_back(arc);
        std::vector<Potential> found;
        for (auto& [root, own] : groups) {
            if (2 * linked.size(root) >= length(terms) &&
                (fits(own, 1, length(terms)) || fits(own, -1, length(terms))))
                found.push_back(std::move(own));
        }
        return found;
    }

  private:
    /// Whether each tail has one variable, and each head.
    static bool fits(Potential& potential, Value sign, Index count) {
        potential.sign = sign;
        potential.tails.assign(count, 0);
        potential.heads.assign(count, 0);
        const auto agrees = [](VarId& known, VarId x) {
            known = known == 0 ? x : known;
            return known == x;
        };
        return std::ranges::all_of(potential.arcs, [&](const Potential::Arc& arc) {
            const VarId from = potential.from(arc);
            const VarId to = potential.to(arc);
            return from == 0 || to == 0 ||
                   (agrees(potential.tails[arc.tail], from) &&
                    agrees(potential.heads[arc.head], to));
        });
    }

    const Indicators& indicators_;
    Watchdog& watchdog_;
    std::unordered_map<VarId, std::vector<const Implication*>> by_variable_;
};

/// The least value, if the constraint is an AllDifferent with just as many values as terms.
inline std::optional<Value> permutation_from(const FlatModel& flat, const Primitive& primitive) {
    if (primitive.op != Op::AllDifferent || primitive.constants || primitive.args.size() < 3)
        return std::nullopt;
    Range values{kMaxValue, -kMaxValue};
    for (const View& term : primitive.args)
        values = hull_of(values, term.over(flat.hull(term.var)));
    const auto is_plain = [](const View& term) {
        return term.scale == 1 && magnitude(term.offset) < kMaxNodes;
    };
    const bool fits = values.size() == primitive.args.size() && reach(values) < kMaxNodes &&
                      std::ranges::all_of(primitive.args, is_plain);
    return fits ? std::optional(values.low) : std::nullopt;
}

}  // namespace bimodal::detail
