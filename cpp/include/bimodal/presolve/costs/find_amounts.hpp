// Finds what changes along a tour, such as a load or a time: `amount[next[i]]` set against
// `amount[i]`.
//
// It only guides a search whose results the engine checks, so it may overlook a constraint.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/costs/amount.hpp"
#include "bimodal/presolve/costs/definitions.hpp"

namespace bimodal::detail {

class AmountFinder {
  public:
    AmountFinder(const FlatModel& flat, const Definitions& definitions,
                 std::span<const View> successors, Watchdog& watchdog)
        : flat_(flat),
          definitions_(definitions),
          successors_(successors),
          count_(length(successors)),
          watchdog_(watchdog) {}

    std::vector<Amount> find() {
        std::map<View, Index> nodes;
        for (Index v = 0; v < count_; ++v) nodes[successors_[v]] = v;
        for (const Primitive& primitive : flat_.primitives) {
            const Views& args = primitive.args;
            if (primitive.op == Op::Element && length(args) == count_ + 1 && !primitive.constants &&
                nodes.contains(args[0]))
                note_look_up(nodes[args[0]], primitive);
            if (primitive.op == Op::Or && args.size() == 2 && primitive.result == constant(1)) {
                for (const Index k : {0, 1}) alternatives_[args[k].var] = {args[k], args[1 - k]};
            }
        }
        if (look_ups_.empty()) return {};
        for (const FlatLinear& linear : flat_.linears) {
            if (linear.summands.size() == 1) meanings_[linear.boolean.var] = &linear;
        }
        for (const FlatLinear& linear : flat_.linears) {
            for (const Summand summand : linear.summands) {
                if (const auto found = look_ups_.find(summand.var); found != look_ups_.end())
                    note_linear(found->second, linear);
            }
        }
        std::vector<Amount> found;
        for (auto& entry : amounts_) {
            const auto is_bound = [](Range change) { return change != Amount::kAnyChange; };
            if (std::ranges::any_of(entry.second.changes, is_bound))
                found.push_back(std::move(entry.second));
        }
        return found;
    }

  private:
    static constexpr std::size_t kMostAmounts = 4;
    static constexpr Value kLargest = Amount::kFar / 8;

    struct LookUp {
        Amount* amount;
        Index node;
        View own;    // the amount at the node
        View later;  // and at its successor
    };

    void note_look_up(Index node, const Primitive& element) {
        const Views array(element.args.begin() + 1, element.args.end());
        watchdog_.spend(std::int64_t{4} * count_);
        if (!amounts_.contains(array)) {
            std::vector<Range> windows;
            for (const View& entry : array) windows.push_back(entry.over(flat_.hull(entry.var)));
            if (amounts_.size() == kMostAmounts ||
                std::ranges::any_of(windows, [](Range own) { return reach(own) > kLargest; }))
                return;
            amounts_[array] = {windows,
                               std::vector(std::size_t{1} * count_ * count_, Amount::kAnyChange)};
        }
        const LookUp own{&amounts_[array], node, array[node], element.result};
        look_ups_.try_emplace(own.later.var, own);
        if (own.later.var != own.own.var || own.later.scale != own.own.scale) return;
        const Value change = clamped(Wide{own.later.offset} - own.own.offset);
        for (Index head = 0; head < count_; ++head) narrow(own, head, {change, change});
    }

    static Value clamped(Wide change) {
        return static_cast<Value>(std::clamp<Wide>(change, -Amount::kFar, Amount::kFar));
    }

    void narrow(const LookUp& look_up, Index head, Range allowed) const {
        Range& change = look_up.amount->changes[std::size_t{1} * look_up.node * count_ + head];
        const Range from = look_up.amount->windows[look_up.node];
        const Range to = look_up.amount->windows[head];
        // A limit that the windows keep anyway would hide that the amount starts afresh there.
        if (allowed.low > to.low - from.high || allowed.high < to.high - from.low)
            change = overlap_of(change, allowed);
    }

    /// The successor's values at which the constraint's Boolean is forced, and to what.
    [[nodiscard]] std::pair<ValueSet, bool> forced_at(const FlatLinear& linear,
                                                      VarId successor) const {
        if (is_constant(linear.boolean))
            return {{{-kMaxValue, kMaxValue}}, linear.boolean.offset == 1};
        const auto clause = alternatives_.find(linear.boolean.var);
        if (clause == alternatives_.end()) return {};
        const auto [own, other] = clause->second;
        const auto meaning = meanings_.find(other.var);
        if (meaning == meanings_.end() || meaning->second->summands[0].var != successor) return {};
        const ValueSet values = solutions_of_unary(*meaning->second);
        return {other == meaning->second->boolean ? complement_of(values) : values,
                own == linear.boolean};
    }

    /// Reads it as `sign * (later - own) + rest`, where the rest follows from the successor.
    void note_linear(const LookUp& look_up, const FlatLinear& linear) {
        const View own = look_up.own;
        const View later = look_up.later;
        const View& successor = successors_[look_up.node];
        const auto coefficient_of = [&](const View& term) {
            const auto found = std::ranges::find(linear.summands, term.var, &Summand::var);
            return found == linear.summands.end() || magnitude(term.scale) != 1
                       ? 0
                       : found->coefficient * term.scale;
        };
        const Value sign = coefficient_of(later);
        const auto [forced, is_true] = forced_at(linear, successor.var);
        if (length(linear.summands) > 4 || magnitude(sign) != 1 || own.var == later.var ||
            (!is_constant(own) && coefficient_of(own) != -sign) || (linear.equality && !is_true) ||
            forced.empty())
            return;
        const std::vector<Value> values = definitions_.values(successor.var);
        std::vector<Wide> rest(values.size(),
                               linear.constant + sign * (Wide{own.offset} - later.offset));
        for (const Summand summand : linear.summands) {
            if (summand.var == own.var || summand.var == later.var) continue;
            if (definitions_.driver(summand.var) != successor.var) return;
            definitions_.for_each_image(summand.var, values, [&](Index k, Value image) {
                rest[k] += clamped(Wide{image} * summand.coefficient);
            });
        }
        for (Index k = 0; k < length(values); ++k) {
            if (!holds(forced, values[k])) continue;
            const Value limit = clamped(sign * ((is_true ? 0 : 1) - rest[k]));
            const bool is_upper = (sign > 0) == is_true;
            narrow(look_up, static_cast<Index>(successor.at(values[k])),
                   {is_upper && !linear.equality ? -Amount::kFar : limit,
                    is_upper || linear.equality ? limit : Amount::kFar});
        }
    }

    const FlatModel& flat_;
    const Definitions& definitions_;
    std::span<const View> successors_;
    Index count_;
    Watchdog& watchdog_;
    std::map<Views, Amount> amounts_;             // by their arrays
    std::unordered_map<VarId, LookUp> look_ups_;  // by their results
    std::unordered_map<VarId, std::pair<View, View>>
        alternatives_;                                       // clauses of two, by either Boolean
    std::unordered_map<VarId, const FlatLinear*> meanings_;  // of Booleans about one variable
};

}  // namespace bimodal::detail
