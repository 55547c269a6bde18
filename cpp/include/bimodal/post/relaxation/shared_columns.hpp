// Pairs of a variable and a value that are interchangeable share a column of the relaxation: the
// two directions of an edge of a symmetric tour, and one value of the members of a rising chain
// with the same costs. That removes the symmetry.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "bimodal/post/relaxation/relaxation_draft.hpp"

namespace bimodal::detail {

inline void relax_tour(RelaxationDraft& draft, const Definitions& definitions,
                       const Primitive& circuit) {
    const Views& successors = circuit.args;
    const Index count = length(successors);
    const auto is_plain = [&](const View& term) {
        return !definitions.is_function(term.var) && !draft.is_merged(term.var);
    };
    std::set<VarId> variables;
    for (const View& term : successors) variables.insert(term.var);
    variables.erase(0);
    if (count < 4 || !draft.are_listed(successors) || !std::ranges::all_of(successors, is_plain) ||
        length(variables) + std::ranges::count_if(successors, is_constant) < count)
        return;
    std::vector<std::vector<std::pair<Index, Index>>> arcs(count);  // heads and cells
    for (Index v = 0; v < count; ++v) {
        if (is_constant(successors[v])) {
            arcs[v].emplace_back(successors[v].offset, draft.add_fixed_cell());
            continue;
        }
        draft.for_each_cell(successors[v],
                            [&](Index cell, Value head) { arcs[v].emplace_back(head, cell); });
        std::ranges::sort(arcs[v]);
    }
    const auto way_back = [&](Index v, Index head) {
        const auto arc = std::ranges::lower_bound(arcs[head], std::pair(v, 0));
        return arc != arcs[head].end() && arc->first == v ? arc->second : kNone;
    };
    bool symmetric = circuit.op == Op::Circuit && length(variables) == count;
    for (Index v = 0; v < count; ++v) {
        for (const auto& [head, cell] : arcs[v])
            symmetric = symmetric && draft.cell(cell).column == kNone &&
                        way_back(v, head) != kNone &&
                        draft.cell(way_back(v, head)).cost == draft.cell(cell).cost;
    }
    symmetric = symmetric && std::ranges::any_of(arcs[0], [&](const auto& arc) {
                    return draft.cell(arc.second).cost != 0;
                });
    Relaxation::Tour& tour = draft.add_tour();
    tour.successors = successors;
    tour.may_skip = circuit.op == Op::Subcircuit;
    tour.is_directed = !symmetric;
    for (Index v = 0; v < count; ++v) {
        tour.arcs.emplace_back();
        Relaxation::Row degree{{}, {2, 2}};
        for (const auto& [head, cell] : arcs[v]) {
            if (symmetric && v < head) draft.add_column(std::array{cell, way_back(v, head)});
            if (!symmetric || v < head) tour.arcs[v].push_back({head, draft.column_of(cell)});
            degree.entries.push_back({draft.column_of(cell), 1});
        }
        if (symmetric) draft.set_merged(successors[v].var);
        if (symmetric) draft.add_row_of_columns(std::move(degree));
    }
}

inline void merge_chain(RelaxationDraft& draft, const std::vector<VarId>& chain) {
    std::map<Value, std::vector<Index>> by_value;
    bool costs = false;
    for (const VarId x : chain) {
        for (Index cell = draft.first_cell(x), end = cell + draft.cell_count(x); cell < end;
             ++cell) {
            std::vector<Index>& alike = by_value[*draft.cell(cell).value];
            if (!alike.empty() && draft.cell(alike[0]).cost != draft.cell(cell).cost) return;
            costs = costs || draft.cell(cell).cost != 0;
            alike.push_back(cell);
        }
    }
    if (!costs) return;
    Relaxation::Row all{{}, {length(chain), length(chain)}};
    for (const auto& entry : by_value) all.entries.push_back({draft.add_column(entry.second), 1});
    for (const VarId x : chain) {
        draft.set_merged(x);
        Relaxation::Row own{{}, {1, kMaxValue}};
        for (Index k = 0; k < draft.cell_count(x); ++k)
            own.entries.push_back({draft.cell(draft.first_cell(x) + k).column, 1});
        if (own.entries.size() < all.entries.size()) draft.add_row_of_columns(std::move(own));
    }
    draft.add_row_of_columns(std::move(all));
}

inline void merge_chains(RelaxationDraft& draft, const FlatModel& flat) {
    std::map<VarId, VarId> next;
    std::set<VarId> followers;
    for (const FlatLinear& linear : flat.linears) {
        if (linear.equality || !is_constant(linear.boolean) || linear.summands.size() != 2)
            continue;
        // It says low + gap <= high.
        const bool holds = linear.boolean.offset == 1;
        const auto [a, b] = std::pair(linear.summands[0], linear.summands[1]);
        if (magnitude(a.coefficient) != 1 || b.coefficient != -a.coefficient ||
            (holds ? linear.constant : 1 - linear.constant) < 1)
            continue;
        const VarId low = (a.coefficient > 0) == holds ? a.var : b.var;
        const VarId high = low == a.var ? b.var : a.var;
        if (draft.can_merge(low) && draft.can_merge(high) && !next.contains(low) &&
            followers.insert(high).second)
            next[low] = high;
    }
    for (const auto& link : next) {
        if (followers.contains(link.first)) continue;
        std::vector<VarId> chain{link.first};
        while (next.contains(chain.back())) chain.push_back(next[chain.back()]);
        merge_chain(draft, chain);
    }
}

}  // namespace bimodal::detail
