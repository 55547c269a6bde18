// Finds AllDifferent and cardinality constraints that were written as counts of `x == v`, one value
// or one diagonal at a time. It keeps every solution.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/column_family.hpp"

namespace bimodal::detail {

class CountFinder {
  public:
    explicit CountFinder(NormalForm& form)
        : form_(form),
          flat_(form.flat),
          columns_(form),
          grower_(columns_, flat_.variable_count(), form.watchdog),
          labels_(columns_.cell_count()) {}

    bool run() {
        for (const Primitive& tour : flat_.primitives) {
            if (tour.op != Op::Circuit && tour.op != Op::Subcircuit) continue;
            for (const View& next : tour.args) successors_.insert(next.var);
        }
        std::vector<Index> seeds;
        for (Index k = 0; k < columns_.count(); ++k) {
            if (!restrict_if_unary(k) && size(k) > 2) seeds.push_back(k);
        }
        std::ranges::stable_sort(seeds, std::greater{}, [&](Index k) { return size(k); });
        std::vector<bool> was_tried(columns_.count());
        for (const Index seed : seeds) {
            if (grower_.is_spent() || was_tried[seed] || grower_.is_retired(seed)) continue;
            ColumnFamily family = grower_.grow(seed, true);
            if (4 * family.covered < 3 * family.cells) {
                ColumnFamily any = grower_.grow(seed, false);
                if (4 * any.covered >= 3 * any.cells) family = std::move(any);
            }
            for (const auto& own : family.columns) was_tried[own.first] = true;
            if (family.columns.size() > 1 && 2 * family.covered >= family.cells) state(family);
        }
        state_differences();
        for (const auto& [x, allowed] : restrictions_) flat_.restrict({x}, allowed);
        return changed_;
    }

  private:
    static constexpr std::size_t kMostExceptions = 8;

    [[nodiscard]] Index size(Index column) const { return length(columns_.cells_of(column)); }

    void consume(Index column) {
        form_.strike(columns_.statement(column));
        grower_.retire(column);
        changed_ = true;
    }

    /// A count of the values of one variable only says which it may take.
    bool restrict_if_unary(Index column) {
        const auto cells = columns_.cells_of(column);
        const VarId x = columns_.cell(cells.front()).var;
        if (x != columns_.cell(cells.back()).var) return false;
        std::vector<Value> values;
        for (const Index k : cells) values.push_back(columns_.cell(k).value);
        const Range times = columns_.statement(column).times;
        if (times.low > 0)
            restrictions_.emplace_back(x, times.low == 1 ? set_of(values) : ValueSet());
        if (times.high == 0) restrictions_.emplace_back(x, complement_of(set_of(values)));
        consume(column);
        return true;
    }

    /// The variable's label: a shift of it if that will do, and else a look-up.
    View term_of(VarId x, const std::set<Value>& used) {
        const auto [first, last] = columns_.cells_of_variable(x);
        Index sample = first;
        while (!labels_[sample]) ++sample;
        const Value shift = *labels_[sample] - columns_.cell(sample).value;
        bool is_shift = true;
        for (Index k = first; k < last && is_shift; ++k) {
            const Value label = columns_.cell(k).value + shift;
            is_shift = labels_[k] ? labels_[k] == label : !used.contains(label);
        }
        if (is_shift) return {x, 1, shift};
        const Range hull = flat_.hull(x);
        if (hull.size() > kLongestLookUp) return {kNone};
        std::vector<Value> table(hull.size(), *used.rbegin() + 1);
        for (Index k = first; k < last; ++k) {
            if (labels_[k]) table[columns_.cell(k).value - hull.low] = *labels_[k];
        }
        return flat_.add_look_up({x, 1, -hull.low}, std::move(table));
    }

    /// Those already differ, and a count of them is likely to stand for a term of the cost.
    [[nodiscard]] bool are_successors(const ColumnFamily& family) const {
        return std::ranges::any_of(family.variables,
                                   [&](VarId x) { return successors_.contains(x); });
    }

    void state(ColumnFamily& family) {
        if (are_successors(family)) return;
        if (Wide{length(family.columns)} * (family.columns.size() + family.variables.size()) >
            kMaxCardinalityBits)
            return;
        std::set<Value> used;
        for (const auto& [column, label] : family.columns) {
            used.insert(label);
            for (const Index k : columns_.cells_of(column)) labels_[k] = label;
        }
        std::ranges::sort(family.variables);
        Views terms;
        for (const VarId x : family.variables) terms.push_back(term_of(x, used));
        for (const auto& own : family.columns) {
            for (const Index k : columns_.cells_of(own.first)) labels_[k].reset();
        }
        form_.watchdog.spend(std::int64_t{16} * family.cells);
        changed_ = true;
        if (std::ranges::count(terms, kNone, &View::var) > 0) return;
        flat_.primitives.push_back(constraint_of(family, std::move(terms), used));
        for (const auto& own : family.columns) consume(own.first);
    }

    [[nodiscard]] Primitive constraint_of(ColumnFamily& family, Views terms,
                                          const std::set<Value>& used) const {
        std::map<Value, Index> takers;  // of the labels that no column limits
        for (const View& term : terms) {
            for_each_in(flat_.domain(term.var), [&](Value x) {
                if (!used.contains(term.at(x))) ++takers[term.at(x)];
            });
        }
        std::vector<Value> exceptions;
        for (const auto& [label, count] : takers) {
            if (count > 1) exceptions.push_back(label);
        }
        const bool is_permutation =
            exceptions.empty() && used.size() + takers.size() == terms.size();
        bool is_distinct = exceptions.size() <= kMostExceptions;
        std::vector<Value> quotas;
        std::ranges::sort(family.columns, {}, &std::pair<Index, Value>::second);
        for (const auto& [column, label] : family.columns) {
            const Range times = columns_.statement(column).times;
            is_distinct = is_distinct && times.high == 1 && (times.low == 0 || is_permutation);
            quotas.insert(quotas.end(), {label, times.low, times.high, kNone});
        }
        if (!is_distinct)
            return {Op::Cardinality, std::move(terms), constant(1), share(std::move(quotas))};
        return {Op::AllDifferent, std::move(terms), constant(1),
                exceptions.empty() ? nullptr : share(std::move(exceptions))};
    }

    /// Pairs that keep two variables from meeting at any value are a `!=`, which a later pass
    /// gathers into cliques.
    void state_differences() {
        std::map<std::tuple<VarId, VarId, Value>, std::map<Value, Index>> pairs;
        for (Index k = 0; k < columns_.count(); ++k) {
            if (size(k) != 2 || grower_.is_retired(k) || columns_.statement(k).times != Range{0, 1})
                continue;
            form_.watchdog.spend(64);
            auto a = columns_.cell(columns_.cells_of(k)[0]);
            auto b = columns_.cell(columns_.cells_of(k)[1]);
            if (a.var > b.var) std::swap(a, b);
            pairs[{a.var, b.var, a.value - b.value}].emplace(a.value, k);
        }
        for (const auto& [key, own] : pairs) {
            const auto [x, y, shift] = key;
            if (own.size() < 2 ||
                own.size() != size_of(intersection_of(flat_.domain(x),
                                                      image({y, 1, shift}, flat_.domain(y)))))
                continue;
            flat_.add_linear(std::array{View{x}, View{y, -1, -shift}}, true, constant(0));
            for (const auto& pair : own) consume(pair.second);
        }
    }

    static constexpr Size kLongestLookUp = 1 << 14;

    NormalForm& form_;
    FlatModel& flat_;
    Columns columns_;
    FamilyGrower grower_;
    std::vector<std::optional<Value>> labels_;  // by cell, for one family
    std::vector<std::pair<VarId, ValueSet>> restrictions_;
    std::set<VarId> successors_;  // of tours
    bool changed_ = false;
};

inline bool recover_counted_values(NormalForm& form) {
    return !form.indicators().empty() && CountFinder(form).run();
}

}  // namespace bimodal::detail
