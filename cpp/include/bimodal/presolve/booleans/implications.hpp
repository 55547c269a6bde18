// Precedences that hold under a condition, in one form, whether they were written as comparisons,
// as implications or as big-M rows.
#pragma once

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/boolean_counts.hpp"

namespace bimodal::detail {

/// condition -> before + gap <= after. One of the two may be the variable 0.
struct Implication {
    Lit condition;
    VarId before;
    VarId after;
    Value gap;
    Index linear;                          // that it was read from
    const BooleanCount* clause = nullptr;  // that leads from the condition to that row's Boolean
    bool is_equation = false;              // the difference is just the gap
    bool is_whole_row = false;             // without the condition, a big-M row says nothing
};

class ImplicationReader {
  public:
    ImplicationReader(const FlatModel& flat, Watchdog& watchdog)
        : flat_(flat), watchdog_(watchdog) {}

    /// `counts()` is called only if there are comparisons.
    template <class Counts>
    std::vector<Implication> read(Counts counts) {
        for (Index k = 0; k < length(flat_.linears); ++k) {
            const FlatLinear& linear = flat_.linears[k];
            watchdog_.spend(8);
            if (linear.summands.size() > kMostTerms || reach_of(flat_, linear) > kLargest) continue;
            is_constant(linear.boolean) ? read_big_m(linear, k) : read_comparison(linear, k);
        }
        if (!by_condition_.empty()) follow_clauses(counts());
        return std::move(found_);
    }

  private:
    static constexpr std::size_t kMostTerms = 4;
    static constexpr Value kLargest = Value{1} << 56;

    /// Reads `sign * (x - y)` from the terms that are no Booleans.
    [[nodiscard]] std::optional<Implication> difference(const FlatLinear& linear,
                                                        Value sign) const {
        Implication own{kNone, 0, 0, 0, kNone};
        for (const auto [x, coefficient] : linear.summands) {
            if (is_boolean(flat_, x)) continue;
            VarId& side = sign * coefficient > 0 ? own.before : own.after;
            if (magnitude(coefficient) != 1 || side != 0) return std::nullopt;
            side = x;
        }
        return own.before != own.after ? std::optional(own) : std::nullopt;
    }

    void read_comparison(const FlatLinear& linear, Index k) {
        if (linear.equality && linear.summands.size() == 1) return;  // an indicator
        if (std::ranges::any_of(linear.summands,
                                [&](Summand s) { return is_boolean(flat_, s.var); }))
            return;
        const auto offset = static_cast<Value>(linear.constant);
        const Value sign = linear.equality && offset < 0 ? -1 : 1;
        std::optional<Implication> own = difference(linear, sign);
        if (!own) return;
        const Lit lit = lit_of(linear.boolean);
        const auto note = [&](const Implication& found) {
            by_condition_.emplace(found.condition, length(found_));
            found_.push_back(found);
        };
        note({lit, own->before, own->after, sign * offset, k, nullptr, linear.equality});
        if (!linear.equality) note({opposite(lit), own->after, own->before, 1 - offset, k});
    }

    /// The Boolean with the greatest weight is the condition, and any other counts as its least.
    void read_big_m(const FlatLinear& linear, Index k) {
        if (linear.equality) return;
        const Value sign = linear.boolean.offset == 1 ? 1 : -1;
        std::optional<Implication> own = difference(linear, sign);
        if (!own) return;
        Value least = sign * static_cast<Value>(linear.constant) + (sign > 0 ? 0 : 1);
        Summand heaviest{0, 0};
        Index booleans = 0;
        for (const auto [x, coefficient] : linear.summands) {
            if (!is_boolean(flat_, x)) continue;
            ++booleans;
            least += View{x, sign * coefficient}.over(flat_.hull(x)).low;
            if (magnitude(coefficient) > magnitude(heaviest.coefficient))
                heaviest = {x, sign * coefficient};
        }
        if (booleans == 0) return;
        own->condition = lit_of(heaviest.var, heaviest.coefficient);
        own->gap = least + magnitude(heaviest.coefficient);
        own->linear = k;
        own->is_whole_row =
            booleans == 1 && flat_.hull(own->before).high + least <= flat_.hull(own->after).low;
        found_.push_back(*own);
    }

    void follow_clauses(const BooleanCounts& counts) {
        for (const BooleanCount& count : counts.all) {
            if (count.size() != 2) continue;
            watchdog_.spend(32);
            const Lit a = count.literals[0];
            const Lit b = count.literals[1];
            if (count.times.low >= 1) follow_both_ways(a, b, count);
            if (count.times.high <= 1) follow_both_ways(opposite(a), opposite(b), count);
        }
    }

    void follow_both_ways(Lit a, Lit b, const BooleanCount& clause) {
        for (const auto& [from, to] : {std::pair(opposite(a), b), std::pair(opposite(b), a)}) {
            const auto known = by_condition_.find(to);
            if (known == by_condition_.end()) continue;
            Implication own = found_[known->second];
            own.condition = from;
            own.clause = &clause;
            found_.push_back(own);
        }
    }

    const FlatModel& flat_;
    Watchdog& watchdog_;
    std::vector<Implication> found_;
    std::unordered_map<Lit, Index> by_condition_;  // of comparisons
};

}  // namespace bimodal::detail
