// Finds what changes along a tour, such as a load, a time or the vehicle, where `amount[next[i]]`
// is set against `amount[i]`. It tries the constraints out, so their spelling does not matter.
//
// It only guides a search whose results the engine checks, so it may overlook a constraint.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/network/arc_rules.hpp"
#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/presolve/presolve.hpp"
#include "bimodal/presolve/tours/amount.hpp"

namespace bimodal::detail {

class AmountReader {
  public:
    AmountReader(const Part& part, Watchdog& watchdog)
        : part_(part),
          flat_(part.flat),
          successors_(part.costs.successors),
          count_(length(successors_)),
          watchdog_(watchdog) {}

    std::vector<Amount> read() {
        NetworkPlan plan;
        std::set<const Primitive*> elements;
        std::map<Views, Views> families;  // by array: the look-up of each node, or kNone
        for (const SuccessorLookUps::LookUp& own : SuccessorLookUps(flat_, successors_).all) {
            watchdog_.spend(std::int64_t{4} * count_);
            elements.insert(own.element);
            plan.inputs.push_back(own.element->result.var);
            const auto [family, is_new] = families.try_emplace(
                {own.array().begin(), own.array().begin() + count_}, count_, View{kNone});
            family->second[own.node] = own.element->result;
            for (const View& entry : is_new ? own.array() : std::span<const View>())
                plan.inputs.push_back(entry.var);
        }
        if (families.empty() || families.size() > kMostAmounts) return {};
        for (const View& successor : successors_) plan.inputs.push_back(successor.var);
        plan.leaves_out = [&](const Primitive& own) {
            return !is_function(own.op) || elements.contains(&own);
        };
        network_ = build_network(part_, watchdog_, plan);
        if (!network_) return {};
        cones_.emplace(*network_, watchdog_);
        for (const Index node : cones_->constraints()) {
            for (const Index input : cones_->support(node)) rules_.emplace(input, node);
        }
        std::vector<Amount> amounts;
        for (const auto& [array, later] : families) {
            const auto is_plain = [](const View& term) { return magnitude(term.scale) <= 1; };
            if (std::ranges::all_of(array, is_plain) && std::ranges::all_of(later, is_plain))
                amounts.push_back(amount_of(array, later));
        }
        return amounts;
    }

  private:
    static constexpr std::size_t kMostAmounts = 6;
    static constexpr Range kFarChanges{-(Value{1} << 42), Value{1} << 42};

    [[nodiscard]] View term(const View& view) const { return term_in(*network_, view); }

    /// The constraints on `needed` that rest on no inputs but those.
    Cones::Cone rules_on(Index needed, std::initializer_list<Index> inputs) {
        std::vector<Index> roots;
        const auto is_listed = [&](Index input) { return std::ranges::count(inputs, input) > 0; };
        for (auto [rule, end] = rules_.equal_range(needed); rule != end; ++rule) {
            if (std::ranges::all_of(cones_->support(rule->second), is_listed))
                roots.push_back(rule->second);
        }
        return cones_->cone_of(std::move(roots));
    }

    static Range hull_of_set(const ValueSet& set) {
        return set.empty() ? Range{1, 0} : Range{set.front().low, set.back().high};
    }

    Amount amount_of(const Views& array, const Views& later) {
        Amount amount{{}, std::vector(std::size_t{1} * count_ * count_, Amount::kAnyChange)};
        for (const View& entry : array) amount.add_node(image(entry, flat_.domain(entry.var)));
        for (Index v = 0; v < count_; ++v) {
            const View next = term(successors_[v]);
            const View own = term(array[v]);
            const Cones::Cone on_leaving = rules_on(own.var, {own.var, next.var});
            const bool is_looked_up = later[v].var != kNone;
            const View then = is_looked_up ? term(later[v]) : own;
            const Cones::Cone on_arriving =
                is_looked_up ? rules_on(then.var, {own.var, next.var, then.var}) : Cones::Cone();
            for_each_in(image(successors_[v], flat_.domain(successors_[v].var)), [&](Value to) {
                const auto head = static_cast<Index>(to);
                if (head == v) return;
                cones_->set(next, head);
                if (!on_leaving.roots.empty())
                    amount.limit_departure(v, head,
                                           departures_within(on_leaving, own, amount.windows[v]));
                if (is_looked_up)
                    amount.changes[std::size_t{1} * v * count_ + head] =
                        change_of(on_arriving, own, then, amount.windows[v].low);
            });
        }
        return amount;
    }

    /// Most arcs allow the whole window, which two trials show.
    Range departures_within(const Cones::Cone& rules, const View& own, Range window) {
        const auto holds_at = [&](Value value) {
            cones_->set(own, value);
            return cones_->evaluate(rules);
        };
        return holds_at(window.low) && holds_at(window.high)
                   ? window
                   : hull_of_set(cones_->solve(rules, own, window));
    }

    Range change_of(const Cones::Cone& rules, const View& own, const View& then, Value now) {
        cones_->set(own, now);
        // An equation may have made the one a view of the other, or a number.
        if (then.var == own.var || network_->nodes[then.var].kind != Network::Kind::Input) {
            const Value change = cones_->value(then) - now;
            return then.var == own.var ? Range{change, change} : Amount::kAnyChange;
        }
        const Range reached = hull_of_set(cones_->solve(rules, then, kFarChanges));
        return {reached.low == kFarChanges.low ? -Amount::kFar : reached.low - now,
                reached.high == kFarChanges.high ? Amount::kFar : reached.high - now};
    }

    const Part& part_;
    const FlatModel& flat_;
    std::span<const View> successors_;
    Index count_;
    Watchdog& watchdog_;
    std::shared_ptr<const Network> network_;
    std::optional<Cones> cones_;
    std::multimap<Index, Index> rules_;  // the constraints, by each input
};

}  // namespace bimodal::detail
