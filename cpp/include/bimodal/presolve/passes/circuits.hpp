// Finds circuits that were written as Miller, Tucker and Zemlin did. A permutation along whose arcs
// something always grows, but for those of one node, has no cycle that avoids that node.
//
// It keeps every solution. Where only an optimum is wanted, ranks that serve nothing else go.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/presolve/booleans/potentials.hpp"

namespace bimodal::detail {

class CircuitFinder {
  public:
    explicit CircuitFinder(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        std::set<VarId> in_circuits;
        for (const Primitive& primitive : flat_.primitives) {
            for (const View& arg :
                 primitive.op == Op::Circuit ? std::span(primitive.args) : std::span<const View>())
                in_circuits.insert(arg.var);
        }
        std::optional<PotentialFinder> finder;
        for (const Primitive& primitive : flat_.primitives) {
            const std::optional<Value> least = permutation_from(flat_, primitive);
            if (!least || form_.implications().empty() ||
                in_circuits.contains(std::ranges::max(primitive.args).var))
                continue;
            if (!finder) finder.emplace(form_.implications(), form_.indicators(), form_.watchdog);
            for (const Potential& potential : finder->find(primitive.args, *least)) {
                if (add_circuit(primitive.args, *least, potential)) break;
            }
        }
        for (const Views& successors : circuits_) {
            for (Index v = 0; v < length(successors); ++v) flat_.exclude(successors[v], v);
            flat_.primitives.push_back({Op::Circuit, successors});
        }
        for (const auto& [term, value] : fixings_) flat_.restrict(term, Range{value, value});
        return !circuits_.empty();
    }

  private:
    /// A node is a value, and the term whose variable at the tail is that value's at the head.
    struct Nodes {
        std::vector<Index> places;  // by value
        Index depot = kNone;        // the one value that matches no term in that way
    };

    static std::optional<Nodes> match_nodes(const Potential& potential) {
        std::map<VarId, Index> unmatched;
        const Index count = length(potential.tails);
        for (Index i = 0; i < count; ++i) unmatched.emplace(potential.tails[i], i);
        if (length(unmatched) < count) return std::nullopt;
        Nodes nodes{std::vector<Index>(count)};
        for (Index v = 0; v < count; ++v) {
            const auto own =
                potential.heads[v] == 0 ? unmatched.end() : unmatched.find(potential.heads[v]);
            if (own == unmatched.end()) {
                if (std::exchange(nodes.depot, v) != kNone) return std::nullopt;
                continue;
            }
            nodes.places[v] = own->second;
            unmatched.erase(own);
        }
        if (nodes.depot == kNone) return std::nullopt;
        nodes.places[nodes.depot] = unmatched.begin()->second;
        return nodes;
    }

    bool add_circuit(const Views& terms, Value least, const Potential& potential) {
        const std::optional<Nodes> nodes = match_nodes(potential);
        if (!nodes) return false;
        std::vector<std::vector<Value>> harmless(terms.size(), {nodes->depot});  // heads, by tail
        for (const Potential::Arc& arc : potential.arcs) {
            if (arc.implication->gap > 0 && potential.from(arc) != 0 && potential.to(arc) != 0)
                harmless[arc.tail].push_back(arc.head);
        }
        Views successors;
        for (Index v = 0; v < length(terms); ++v) {
            const Index i = nodes->places[v];
            const View next =
                successors.emplace_back(View{terms[i].var, 1, terms[i].offset - least});
            const ValueSet heads = image(next, flat_.domain(next.var));
            if (v != nodes->depot && intersection_of(heads, set_of(harmless[i])) != heads)
                return false;
        }
        if (form_.keeps == Keeps::Optimum && serves_nothing_else(potential))
            drop_ranks(successors, *nodes, potential);
        circuits_.push_back(std::move(successors));
        return true;
    }

    bool serves_nothing_else(const Potential& potential) {
        std::map<VarId, std::set<Index>> rows;                   // by variable
        std::map<Index, std::set<const BooleanCount*>> clauses;  // by row
        for (const Potential::Arc& arc : potential.arcs) {
            const Implication& own = *arc.implication;
            if (!own.is_whole_row && (own.clause == nullptr || own.clause->times.size() != 2))
                return false;
            if (own.clause != nullptr) clauses[own.linear].insert(own.clause);
            rows[own.before].insert(own.linear);
            rows[own.after].insert(own.linear);
        }
        const auto has_no_other_clause = [&](const auto& entry) {
            return form_.uses()[flat_.linears[entry.first].boolean.var] == 1 + length(entry.second);
        };
        const auto has_no_other_row = [&](const auto& entry) {
            return entry.first == 0 || (form_.uses()[entry.first] == length(entry.second) &&
                                        flat_.domain(entry.first).size() == 1);
        };
        return std::ranges::all_of(clauses, has_no_other_clause) &&
               std::ranges::all_of(rows, has_no_other_row);
    }

    /// The values that `base` may have, if the k-th node after the depot is to get `base + k`, and
    /// the depot's own variables their ends. Empty if that would not keep every arc's rule.
    [[nodiscard]] Range bases_of(const Nodes& nodes, const Potential& potential) const {
        constexpr Range kNoBase{1, 0};
        const VarId end = potential.heads[nodes.depot];
        if (end != 0 && std::ranges::count(potential.heads, end) > 1) return kNoBase;
        const Index last = length(nodes.places) - 1;
        const auto hull = [&](VarId x) { return View{x, potential.sign}.over(flat_.hull(x)); };
        Range bases{-kMaxValue, kMaxValue};
        for (Index v = 0; v <= last; ++v) {
            const Range own = hull(potential.heads[v]);
            if (v != nodes.depot) bases = overlap_of(bases, {own.low - 1, own.high - last});
        }
        const Index depot_place = nodes.places[nodes.depot];
        for (const Potential::Arc& arc : potential.arcs) {
            const Implication& own = *arc.implication;
            const VarId from = potential.from(arc);
            const VarId to = potential.to(arc);
            const bool leaves = arc.tail == depot_place;
            const bool returns = arc.head == nodes.depot;
            if ((leaves && returns) ||
                (from != potential.tails[arc.tail] && (from != 0 || !leaves)) ||
                (to != potential.heads[arc.head] && (to != 0 || !returns)))
                return kNoBase;
            if (leaves) {
                const Value least = hull(from).low + own.gap - 1;
                bases = overlap_of(bases, {least, own.is_equation ? least : kMaxValue});
            } else if (returns) {
                const Value most = hull(to).high - own.gap - last;
                bases = overlap_of(bases, {own.is_equation ? most : -kMaxValue, most});
            } else if (own.is_equation ? own.gap != 1 : own.gap > 1) {
                return kNoBase;
            }
        }
        return bases;
    }

    void drop_ranks(const Views& successors, const Nodes& nodes, const Potential& potential) {
        const Range bases = bases_of(nodes, potential);
        if (bases.low > bases.high) return;
        for (const Potential::Arc& arc : potential.arcs) {
            const Implication& own = *arc.implication;
            if (own.clause != nullptr) form_.strike(*own.clause);
            if (own.clause != nullptr && !form_.is_struck(own.linear))
                flat_.leave_to_postsolve(flat_.linears[own.linear]);
            form_.strike(own.linear);
        }
        Walk walk{successors, nodes.depot, Views(successors.size(), constant(0)), {}};
        for (Index v = 0; v < length(successors); ++v) {
            if (v == nodes.depot) continue;
            walk.ranks[v] = {potential.heads[v], potential.sign, -bases.low};
            flat_.remove(potential.heads[v]);
        }
        flat_.postsolve.steps.emplace_back(std::move(walk));
        const View start{potential.tails[nodes.places[nodes.depot]], potential.sign};
        const View end{potential.heads[nodes.depot], potential.sign};
        fixings_.emplace_back(start, flat_.bounds(start).low);
        fixings_.emplace_back(end, flat_.bounds(end).high);
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::vector<Views> circuits_;
    std::vector<std::pair<View, Value>> fixings_;
};

inline bool recover_circuits(NormalForm& form) { return CircuitFinder(form).run(); }

}  // namespace bimodal::detail
