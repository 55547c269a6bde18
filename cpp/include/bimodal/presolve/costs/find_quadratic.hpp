// Finds quadratic assignments: sums whose terms are functions of two terms of one AllDifferent.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/cheapest_assignment.hpp"
#include "bimodal/constraints/costs/quadratic_cost.hpp"
#include "bimodal/presolve/costs/definitions.hpp"
#include "bimodal/presolve/pair_functions.hpp"

namespace bimodal::detail {

class QuadraticFinder {
  public:
    QuadraticFinder(const FlatModel& flat, const Definitions& definitions, Watchdog& watchdog)
        : flat_(flat), definitions_(definitions), watchdog_(watchdog) {}

    /// Of the inequality `form <= 0`.
    std::optional<QuadraticCost> search(const LinearForm& form) {
        const Primitive* distinct = nullptr;
        for (const Primitive& own : flat_.primitives) {
            const bool is_larger = distinct == nullptr || own.args.size() > distinct->args.size();
            if (own.op == Op::AllDifferent && own.values().empty() && is_larger) distinct = &own;
        }
        if (distinct == nullptr || !take_items(distinct->args)) return std::nullopt;
        index_pair_functions();
        cost_.constant = 2 * form.constant;
        Index pair_count = 0;
        for (const Summand summand : form.summands) {
            if (!in_range(Wide{4} * summand.coefficient *
                          std::max<Value>(1, reach(flat_.hull(summand.var)))))
                return std::nullopt;
            if (add_pair(summand)) {
                ++pair_count;
            } else if (!add_own_cost(summand)) {
                cost_.rest.push_back({summand.var, 2 * summand.coefficient});
            }
        }
        if (2 * pair_count < length(cost_.items) ||
            dearest_ * 4 * cost_.value_count >= CheapestAssignment::kLargestTotal)
            return std::nullopt;
        group_partners();
        return std::move(cost_);
    }

  private:
    static constexpr Size kMostValues = 256;
    static constexpr std::size_t kMostTables = 16;
    static constexpr Value kLargestEntry = Value{1} << 40;

    /// Leaves out the constants, whose values the others cannot take anyway.
    bool take_items(const Views& terms) {
        Range values{kMaxValue, -kMaxValue};
        for (const View& term : terms) {
            if (is_constant(term)) continue;
            if (term.scale != 1 || !items_.emplace(term.var, length(cost_.items)).second)
                return false;
            values = hull_of(values, cost_.items.emplace_back(term).over(flat_.hull(term.var)));
        }
        if (cost_.items.size() < 3 || values.size() > kMostValues || reach(values) > kLargestEntry)
            return false;
        for (View& item : cost_.items) item.offset -= values.low;
        cost_.value_count = static_cast<Index>(values.size());
        cost_.own_costs.resize(cost_.items.size() * cost_.value_count);
        return true;
    }

    void index_pair_functions() {
        const PairFunctions pairs(flat_);
        for (Index k = 0; k < length(flat_.primitives); ++k) {
            const Primitive& own = flat_.primitives[k];
            if ((own.op != Op::Abs && (own.op != Op::Element || !own.constants)) ||
                own.result != View{own.result.var})
                continue;
            const auto pair = pairs.of(k);
            if (pair && items_.contains(pair->summands[0].var) &&
                items_.contains(pair->summands[1].var))
                functions_.emplace(own.result.var, *pair);
        }
    }

    bool add_own_cost(Summand summand) {
        const auto item = items_.find(definitions_.driver(summand.var));
        if (item == items_.end()) return false;
        const std::vector<Value> values = definitions_.values(item->first);
        dearest_ += Wide{2} * magnitude(summand.coefficient) * reach(flat_.hull(summand.var));
        if (dearest_ >= CheapestAssignment::kLargestTotal) return true;  // the search gives up
        definitions_.for_each_image(summand.var, values, [&](Index k, Value own) {
            cost_.own_costs[item->second * cost_.value_count +
                            cost_.items[item->second].at(values[k])] +=
                2 * summand.coefficient * own;
        });
        return true;
    }

    bool add_pair(Summand summand) {
        const auto found = functions_.find(summand.var);
        if (found == functions_.end()) return false;
        const PairFunction& pair = found->second;
        const Primitive& function = flat_.primitives[pair.primitive];
        const std::array ends{items_.at(pair.summands[0].var), items_.at(pair.summands[1].var)};
        const std::array steps{pair.summands[0].coefficient, pair.summands[1].coefficient};
        Wide origin = pair.constant;
        for (const Index k : {0, 1}) origin -= Wide{steps[k]} * cost_.items[ends[k]].offset;
        if (std::max<Wide>({magnitude(origin), magnitude(steps[0]), magnitude(steps[1])}) >
            kLargestEntry)
            return false;
        const std::array tables{table_of(function, static_cast<Value>(origin), steps[0], steps[1]),
                                table_of(function, static_cast<Value>(origin), steps[1], steps[0])};
        if (tables[0] == kNone || tables[1] == kNone) return false;
        dearest_ +=
            Wide{2} * magnitude(summand.coefficient) * std::max<Value>(1, reaches_[tables[0]]);
        if (dearest_ >= CheapestAssignment::kLargestTotal) return true;  // the search gives up
        for (const Index k : {0, 1})
            weights_[{ends[k], tables[k], ends[1 - k]}] += summand.coefficient;
        return true;
    }

    /// A pair that leaves the array is in no solution, so any entry will do for it.
    Index table_of(const Primitive& function, Value origin, Value own_step, Value other_step) {
        const auto [known, is_new] = table_numbers_.try_emplace(
            {function.constants.get(), origin, own_step, other_step}, kNone);
        if (!is_new || table_numbers_.size() > 4 * kMostTables) return known->second;
        const auto array = function.values();
        std::vector<Value> table;
        Value farthest = 0;
        for (Value a = 0; a < cost_.value_count; ++a) {
            for (Value b = 0; b < cost_.value_count; ++b) {
                const Value argument = origin + own_step * a + other_step * b;
                table.push_back(array.empty()
                                    ? magnitude(argument)
                                    : array[std::clamp<Value>(argument, 0, length(array) - 1)]);
                farthest = std::max(farthest, magnitude(table.back()));
            }
        }
        watchdog_.spend(length(table));
        const auto place =
            static_cast<std::size_t>(std::ranges::find(cost_.tables, table) - cost_.tables.begin());
        if (place == kMostTables) return kNone;
        if (place == cost_.tables.size()) {
            cost_.tables.push_back(std::move(table));
            reaches_.push_back(farthest);
        }
        return known->second = static_cast<Index>(place);
    }

    void group_partners() {
        cost_.groups.resize(cost_.items.size());
        for (const auto& [key, weight] : weights_) {
            const auto [item, table, partner] = key;
            std::vector<QuadraticCost::Group>& groups = cost_.groups[item];
            if (groups.empty() || groups.back().table != table) groups.push_back({table, {}});
            groups.back().partners.push_back({partner, weight});
        }
        for (std::vector<QuadraticCost::Group>& groups : cost_.groups) {
            for (QuadraticCost::Group& group : groups)
                std::ranges::stable_sort(group.partners, std::greater{},
                                         &QuadraticCost::Partner::weight);
        }
    }

    const FlatModel& flat_;
    const Definitions& definitions_;
    Watchdog& watchdog_;
    QuadraticCost cost_;
    std::map<VarId, Index> items_;
    std::map<VarId, PairFunction> functions_;  // by result
    std::map<std::tuple<const void*, Value, Value, Value>, Index> table_numbers_;
    std::vector<Value> reaches_;                                // by table
    std::map<std::tuple<Index, Index, Index>, Value> weights_;  // by item, table and partner
    Wide dearest_ = 0;                                          // of all costs together
};

}  // namespace bimodal::detail
