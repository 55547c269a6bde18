// Mends a permutation until the other AllDifferents on its variables hold too: a variable in
// conflict swaps values with a random other, if that removes a conflict.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class MinConflicts {
  public:
    /// The first list has every variable that is not fixed, once.
    MinConflicts(const Store& store, std::span<const Views> lists)
        : store_(store), places_(store.count(), kNone) {
        for (const View& term : lists[0]) {
            if (store.fixed(term)) continue;
            places_[term.var] = length(items_);
            items_.push_back({term});
        }
        for (const Views& list : lists.subspan(1)) add_list(list);
    }

    /// Where filtering after each variable would take far longer than this.
    static bool suits(const Store& store, std::span<const Views> lists) {
        constexpr Index kFewestTerms = 2000;
        constexpr std::size_t kMostLists = 8;
        if (lists.size() < 2 || lists.size() > kMostLists || length(lists[0]) < kFewestTerms)
            return false;
        std::vector<bool> is_first(store.count());
        for (const View& term : lists[0]) is_first[term.var] = true;
        return std::ranges::all_of(lists, [&](const Views& list) {
            return hull_of_terms(store, list).size() <= 8 * lists[0].size() &&
                   std::ranges::all_of(list, [&](const View& term) {
                       return is_first[term.var] || store.fixed(term);
                   });
        });
    }

    /// The atoms give each variable a value under which the first list holds. Returns whether it
    /// has made all hold.
    bool mend(std::vector<Atom>& atoms, Random& random) {
        const auto is_item = [&](const Atom& atom) { return places_[atom.var] != kNone; };
        if (atoms.size() != items_.size() || items_.empty() || !std::ranges::all_of(atoms, is_item))
            return false;
        for (const Atom& atom : atoms) place(items_[places_[atom.var]], atom.value);
        std::int64_t tries_left = kTriesForAnItem * length(items_);
        for (Index k = 0; conflicts_ > 0; k = (k + 1) % length(items_)) {
            for (Index tries = 0; tries < kTriesInARow && is_in_conflict(items_[k]);
                 ++tries, --tries_left)
                try_swap(items_[k], items_[random.below(items_.size())]);
            store_.watchdog().spend(4);
            if (--tries_left < 0) return false;
        }
        for (Atom& atom : atoms) atom.value = items_[places_[atom.var]].value;
        return true;
    }

  private:
    static constexpr std::int64_t kTriesForAnItem = 1000;
    static constexpr Index kTriesInARow = 500;

    struct Item {
        View term;  // in the first list
        Value value = 0;
        Views slots = {};  // in `takers_`, one for each other list that it is in
    };

    static Range hull_of_terms(const Store& store, const Views& list) {
        Range hull{kMaxValue, -kMaxValue};
        for (const View& term : list) hull = hull_of(hull, {store.min(term), store.max(term)});
        return hull;
    }

    void add_list(const Views& list) {
        const Range hull = hull_of_terms(store_, list);
        const Value first = length(takers_);
        takers_.resize(takers_.size() + hull.size());
        for (const View& term : list) {
            if (!store_.fixed(term))
                items_[places_[term.var]].slots.push_back(
                    {term.var, term.scale, step_up(first, distance(hull.low, term.offset))});
        }
    }

    void place(Item& item, Value value) {
        item.value = value;
        for (const View& slot : item.slots) conflicts_ += takers_[slot.at(value)]++ > 0 ? 1 : 0;
    }

    void lift(const Item& item) {
        for (const View& slot : item.slots)
            conflicts_ -= --takers_[slot.at(item.value)] > 0 ? 1 : 0;
    }

    [[nodiscard]] bool is_in_conflict(const Item& item) const {
        return std::ranges::any_of(
            item.slots, [&](const View& slot) { return takers_[slot.at(item.value)] > 1; });
    }

    void move(Item& a, Value a_value, Item& b, Value b_value) {
        lift(a);
        lift(b);
        place(a, a_value);
        place(b, b_value);
    }

    void try_swap(Item& a, Item& b) {
        store_.watchdog().spend(32);
        const auto a_value = a.term.solve(b.term.at(b.value));
        const auto b_value = b.term.solve(a.term.at(a.value));
        const auto spans = [&](const Item& item, std::optional<Value> value) {
            return value && store_.min(item.term.var) <= *value &&
                   *value <= store_.max(item.term.var);
        };
        if (&a == &b || !spans(a, a_value) || !spans(b, b_value)) return;
        const auto [before, a_old, b_old] = std::tuple(conflicts_, a.value, b.value);
        move(a, *a_value, b, *b_value);
        // The domains are read last, as they seldom lie in the cache.
        if (conflicts_ >= before || !store_.contains(a.term.var, *a_value) ||
            !store_.contains(b.term.var, *b_value))
            move(a, a_old, b, b_old);
    }

    const Store& store_;
    std::vector<Index> places_;  // by variable
    std::vector<Item> items_;
    std::vector<Index> takers_;  // by list and value
    std::int64_t conflicts_ = 0;
};

}  // namespace bimodal::detail
