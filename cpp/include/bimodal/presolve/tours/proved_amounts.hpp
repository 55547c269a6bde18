// Finds what surely changes along a tour: from implications, and from linear constraints that set
// `amount[next[i]]` against `amount[i]`. It may overlook a constraint, but all that it finds is so.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/costs/definitions.hpp"
#include "bimodal/presolve/tours/implied_amounts.hpp"

namespace bimodal::detail {

class LookedUpSteps {
  public:
    LookedUpSteps(const FlatModel& flat, std::span<const View> successors, Watchdog& watchdog)
        : flat_(flat), successors_(successors), count_(length(successors)), watchdog_(watchdog) {}

    std::vector<Amount> read() {
        std::map<View, Index> nodes;
        for (Index v = 0; v < count_; ++v) {
            if (!is_constant(successors_[v])) nodes[successors_[v]] = v;
        }
        std::map<Views, Amount> amounts;  // by array
        for (const Primitive& own : flat_.primitives) {
            if (own.op != Op::Element || length(own.args) <= count_ || !nodes.contains(own.args[0]))
                continue;
            const Views array(own.args.begin() + 1, own.args.begin() + 1 + count_);
            watchdog_.spend(std::int64_t{16} * count_);
            if (!std::ranges::all_of(array, [&](const View& term) { return is_small(term); }) ||
                !is_small(own.result) ||
                (amounts.size() == kMostAmounts && !amounts.contains(array)))
                continue;
            if (!definitions_) index_constraints();
            Amount& amount = amounts[array];
            for (const View& entry : amount.windows.empty() ? array : Views())
                amount.add_node(image(entry, flat_.domain(entry.var)));
            amount.changes.resize(std::size_t{1} * count_ * count_, Amount::kAnyChange);
            const Index v = nodes[own.args[0]];
            read_steps(v, array[v], own.result,
                       std::span(amount.changes).subspan(std::size_t{1} * v * count_, count_));
        }
        std::vector<Amount> found;
        found.reserve(amounts.size());
        for (auto& entry : amounts) found.push_back(std::move(entry.second));
        return found;
    }

  private:
    static constexpr std::size_t kMostAmounts = 4;
    static constexpr std::size_t kMostTerms = 5;
    static constexpr Value kLargest = Value{1} << 40;

    [[nodiscard]] bool is_small(const View& term) const {
        return magnitude(term.scale) == 1 && reach(flat_.hull(term.var)) < kLargest &&
               magnitude(term.offset) < kLargest;
    }

    void index_constraints() {
        definitions_.emplace(flat_, watchdog_);
        for (const FlatLinear& linear : flat_.linears) {
            if (linear.summands.size() > kMostTerms || reach_of(flat_, linear) > kLargest) continue;
            watchdog_.spend(32);
            if (linear.summands.size() == 1 && !is_constant(linear.boolean))
                unary_.emplace(linear.boolean.var, &linear);
            for (const Summand summand : linear.summands) linears_.emplace(summand.var, &linear);
        }
        for (const Primitive& own : flat_.primitives) {
            if (own.op != Op::Or || own.result != constant(1) || own.args.size() > kMostTerms)
                continue;
            for (const View& literal : own.args) clauses_.emplace(literal, &own);
        }
    }

    /// Whether the literal is surely false while the successor's variable is x.
    [[nodiscard]] bool is_false_at(const View& literal, VarId successor, Value x) const {
        if (literal.var == successor) return literal.at(x) == 0;
        const auto unary = unary_.find(literal.var);
        if (unary == unary_.end() || unary->second->summands[0].var != successor) return false;
        const bool is_met = holds(solutions_of_unary(*unary->second), x);
        return literal == (is_met ? unary->second->boolean.complement() : unary->second->boolean);
    }

    [[nodiscard]] bool is_forced_at(const View& boolean, VarId successor, Value x) const {
        if (is_constant(boolean)) return boolean.offset == 1;
        const auto [first, last] = clauses_.equal_range(boolean);
        return std::any_of(first, last, [&](const auto& clause) {
            return std::ranges::all_of(clause.second->args, [&](const View& literal) {
                return literal == boolean || is_false_at(literal, successor, x);
            });
        });
    }

    /// `now` is the amount at the node, and `then` that at its successor.
    void read_steps(Index v, const View& now, const View& then, std::span<Range> changes) {
        if (then.var == now.var) {
            const Value step = then.offset - now.offset;
            for (Range& change :
                 then.scale == now.scale || is_constant(now) ? changes : std::span<Range>())
                change = {step, step};
            return;
        }
        for (auto [own, end] = linears_.equal_range(then.var); own != end; ++own) {
            const FlatLinear& linear = *own->second;
            read_row(v, now, then, {&linear, 1, 0, linear.boolean}, changes);
            read_row(v, now, then,
                     {&linear, -1, linear.equality ? 0 : 1,
                      linear.equality ? linear.boolean : linear.boolean.complement()},
                     changes);
        }
    }

    /// If the Boolean holds, `sign * sum + gap <= 0`.
    struct Row {
        const FlatLinear* linear;
        Value sign;
        Value gap;
        View boolean;
    };

    void read_row(Index v, const View& now, const View& then, const Row& row,
                  std::span<Range> changes) {
        const View& next = successors_[v];
        const std::vector<Summand>& summands = row.linear->summands;
        const Value direction = row.sign * then.scale *
                                std::ranges::find(summands, then.var, &Summand::var)->coefficient;
        const bool has_now =
            is_constant(now) ||
            std::ranges::count(summands, Summand{now.var, -direction * row.sign * now.scale}) == 1;
        if (magnitude(direction) != 1 || !has_now || row.boolean == constant(0)) return;
        // It says that direction * (then - now) + rest <= 0.
        const std::vector<Value> values = definitions_->values(next.var);
        std::vector<Value> rest(values.size(), row.sign * static_cast<Value>(row.linear->constant) +
                                                   row.gap -
                                                   direction * (then.offset - now.offset));
        for (const Summand summand : summands) {
            const View term{summand.var, row.sign * summand.coefficient};
            if (term.var == then.var || term.var == now.var) continue;
            if (definitions_->driver(term.var) == next.var) {
                definitions_->for_each_image(term.var, values,
                                             [&](Index k, Value own) { rest[k] += term.at(own); });
            } else {
                for (Value& own : rest) own += term.over(flat_.hull(term.var)).low;
            }
        }
        for (Index k = 0; k < length(values); ++k) {
            watchdog_.spend(16);
            if (!is_forced_at(row.boolean, next.var, values[k])) continue;
            Range& change = changes[next.at(values[k])];
            change = overlap_of(change, direction > 0 ? Range{-Amount::kFar, -rest[k]}
                                                      : Range{rest[k], Amount::kFar});
        }
    }

    const FlatModel& flat_;
    std::span<const View> successors_;
    Index count_;
    Watchdog& watchdog_;
    std::optional<Definitions> definitions_;
    std::unordered_map<VarId, const FlatLinear*> unary_;  // by Boolean
    std::multimap<VarId, const FlatLinear*> linears_;
    std::multimap<View, const Primitive*> clauses_;  // by literal
};

/// Each node is left by some arc and entered by one, so its amount is one that those allow.
inline void narrow_windows(Amount& amount, const FlatModel& flat,
                           std::span<const View> successors) {
    const auto count = successors.size();
    std::vector<Range> entered(count, {Amount::kFar, -Amount::kFar});
    std::vector<Range> left = entered;
    for (std::size_t v = 0; v < count; ++v) {
        for_each_in(flat.domain(successors[v].var), [&](Value x) {
            const auto head = static_cast<std::size_t>(successors[v].at(x));
            const auto [low, high] = amount.changes[v * count + head];
            const Range from = amount.windows[v];
            const Range to = amount.windows[head];
            entered[head] = hull_of(entered[head], {from.low + low, from.high + high});
            left[v] = hull_of(left[v], {to.low - high, to.high - low});
        });
    }
    for (std::size_t v = 0; v < count; ++v) {
        const Range own = overlap_of(amount.windows[v], overlap_of(entered[v], left[v]));
        if (own.low <= own.high) amount.windows[v] = own;
    }
}

inline std::vector<Amount> find_proved_amounts(const FlatModel& flat,
                                               std::span<const View> successors,
                                               Watchdog& watchdog) {
    if (length(successors) > Amount::kMostNodes) return {};
    std::vector<Amount> amounts = LookedUpSteps(flat, successors, watchdog).read();
    for (Amount& own : find_implied_amounts(flat, successors, watchdog))
        amounts.push_back(std::move(own));
    for (Amount& own : amounts) narrow_windows(own, flat, successors);
    return amounts;
}

}  // namespace bimodal::detail
