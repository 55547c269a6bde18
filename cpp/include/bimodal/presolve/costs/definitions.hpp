// Reads a simplified model backwards: which variables are only functions of one other, and which
// stand for sums. That is how a cost written as look-ups or Booleans is seen to be a cost by value.
#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

struct LinearForm {
    std::vector<Summand> summands;  // a variable may occur twice
    Wide constant = 0;
};

class Definitions {
  public:
    Definitions(const FlatModel& flat, Watchdog& watchdog)
        : flat_(flat),
          watchdog_(watchdog),
          functions_(flat.variable_count()),
          heights_(flat.variable_count()),
          sums_(flat.variable_count()) {
        for (const Primitive& primitive : flat.primitives) note(primitive);
        for (const FlatLinear& linear : flat.linears) {
            if (linear.part != kNone) sums_[linear.part] = &linear;
            if (linear.equality && linear.summands.size() == 1)
                define(linear.boolean, {{linear.summands[0].var}, {}, nullptr, &linear});
        }
    }

    /// The variable that decides this one through the functions; itself if there is none.
    [[nodiscard]] VarId driver(VarId x) const {
        while (is_function(x)) x = functions_[x].argument.var;
        return x;
    }

    [[nodiscard]] bool is_function(VarId x) const { return functions_[x].argument.var != kNone; }

    /// Whether the constraint says no more than the definitions do.
    [[nodiscard]] bool defines(const FlatLinear& linear) const {
        return linear.part != kNone || functions_[linear.boolean.var].equation == &linear;
    }

    /// Null unless `take_cost_apart` or splitting has made the variable stand for a sum.
    [[nodiscard]] const FlatLinear* sum_of(VarId x) const { return sums_[x]; }

    [[nodiscard]] std::vector<Value> values(VarId driver) const {
        std::vector<Value> listed;
        for_each_in(flat_.domain(driver), [&](Value value) { listed.push_back(value); });
        watchdog_.spend(length(listed));
        return listed;
    }

    /// Calls `visit(k, value)` with x's value where its driver has `values[k]`, unless that is 0.
    /// A value of the driver that no solution has may get any.
    template <class Visit>
    void for_each_image(VarId x, std::span<const Value> values, Visit visit) const {
        const Function& function = functions_[x];
        if (function.equation != nullptr && !is_function(function.argument.var) &&
            function.result == View{x}) {
            for (const Range root : solutions_of_unary(*function.equation)) {
                const auto place = std::ranges::lower_bound(values, root.low);
                if (place != values.end() && *place == root.low)
                    visit(static_cast<Index>(place - values.begin()), 1);
            }
            return;
        }
        watchdog_.spend(length(values));
        for (Index k = 0; k < length(values); ++k) {
            if (const Value own = image(x, values[k]); own != 0) visit(k, own);
        }
    }

    /// With the sums that variables stand for put in their place.
    [[nodiscard]] std::optional<LinearForm> expanded(std::span<const Summand> summands,
                                                     Wide constant) const {
        LinearForm form{{}, constant};
        std::vector<Summand> pending(summands.rbegin(), summands.rend());
        while (!pending.empty()) {
            const auto [x, factor] = pending.back();
            pending.pop_back();
            watchdog_.spend(4);
            if (sums_[x] == nullptr) {
                if (x != 0) form.summands.push_back({x, factor});
                continue;
            }
            const Value sign =
                -std::ranges::find(sums_[x]->summands, x, &Summand::var)->coefficient;
            if (!in_range(sums_[x]->constant) || magnitude(form.constant) > kLargeConstant)
                return std::nullopt;
            form.constant += Wide{factor} * sign * sums_[x]->constant;
            for (const auto [y, coefficient] : sums_[x]->summands) {
                if (!in_range(Wide{factor} * coefficient)) return std::nullopt;
                if (y != x) pending.push_back({y, factor * sign * coefficient});
            }
        }
        return magnitude(form.constant) > kLargeConstant ? std::nullopt
                                                         : std::optional(std::move(form));
    }

    /// The cost as a sum of the variables that it stands for; 0 if there is none.
    std::optional<LinearForm> take_cost_apart() {
        if (!flat_.cost) return LinearForm{};
        take_apart(flat_.cost->var);
        return expanded(std::array{Summand{flat_.cost->var, flat_.cost->scale}},
                        flat_.cost->offset);
    }

  private:
    /// Lets the cost stand for the sum that it equals, and so on down. Of an equation's variables
    /// the widest is taken for its total.
    void take_apart(VarId cost) {
        std::vector<const FlatLinear*> totals(flat_.variable_count());
        for (const FlatLinear& linear : flat_.linears) {
            if (!linear.equality || linear.boolean != constant(1) || linear.part != kNone ||
                linear.summands.size() < 2)
                continue;
            const auto width = [&](Summand s) {
                return std::pair(s.var == cost,
                                 Wide{magnitude(s.coefficient)} * (flat_.hull(s.var).size() - 1));
            };
            const Summand total = std::ranges::max(linear.summands, {}, [&](Summand s) {
                return std::pair(sums_[s.var] == nullptr && !is_function(s.var), width(s));
            });
            if (magnitude(total.coefficient) == 1 && totals[total.var] == nullptr)
                totals[total.var] = &linear;
        }
        std::vector<bool> seen(flat_.variable_count());
        std::vector<Index> uses(flat_.variable_count());
        for (std::deque<VarId> pending{cost}; !pending.empty(); pending.pop_front()) {
            const VarId x = pending.front();
            if (seen[x]) continue;
            seen[x] = true;
            // A total that two sums share would be written out once for each path to it.
            const bool stays_whole = is_function(x) || uses[x] > 1;
            const FlatLinear* sum = sums_[x] != nullptr ? sums_[x]
                                    : stays_whole       ? nullptr
                                                        : totals[x];
            if (sum == nullptr || (sums_[x] == nullptr && leads_to_a_sum_above(*sum, x, seen)))
                continue;
            sums_[x] = sum;
            for (const Summand summand : sum->summands) {
                pending.push_back(summand.var);
                ++uses[summand.var];
            }
        }
    }

    static constexpr Wide kLargeConstant = Wide{1} << 100;
    static constexpr Size kMostValues = 1 << 20;
    static constexpr Index kLongestChain = 3;

    struct Function {
        View argument{kNone};
        View result;
        const Primitive* primitive = nullptr;
        const FlatLinear* equation = nullptr;
    };

    /// A definition through one that was made before it could go round in a circle.
    [[nodiscard]] bool leads_to_a_sum_above(const FlatLinear& sum, VarId total,
                                            const std::vector<bool>& seen) const {
        return std::ranges::any_of(sum.summands, [&](Summand s) {
            if (s.var == total || sums_[s.var] == nullptr) return false;
            return seen[s.var] || leads_to_a_sum_above(*sums_[s.var], s.var, seen) ||
                   std::ranges::count(sums_[s.var]->summands, total, &Summand::var) > 0;
        });
    }

    void note(const Primitive& primitive) {
        const Views& args = primitive.args;
        const bool looks_up = primitive.op == Op::Element && primitive.constants;
        const bool divides =
            is_division(primitive.op) && is_constant(args[1]) && args[1].offset != 0;
        if (looks_up || divides) define(primitive.result, {args[0], {}, &primitive});
    }

    void define(const View& result, Function function) {
        Index depth = 0;
        for (VarId x = function.argument.var; is_function(x); x = functions_[x].argument.var)
            ++depth;
        const VarId root = driver(function.argument.var);
        if (is_constant(result) || is_function(result.var) || root == result.var || root == 0 ||
            depth + heights_[result.var] >= kLongestChain)
            return;
        if (size_of(flat_.domain(root)) > kMostValues) return;
        function.result = result;
        functions_[result.var] = function;
        for (VarId x = result.var; is_function(x); x = functions_[x].argument.var) {
            Index& below = heights_[functions_[x].argument.var];
            below = std::max(below, heights_[x] + 1);
        }
    }

    [[nodiscard]] Value image(VarId x, Value driver_value) const {
        if (!is_function(x)) return driver_value;
        const Function& function = functions_[x];
        const Value argument = function.argument.at(image(function.argument.var, driver_value));
        Value own = 0;
        if (function.equation != nullptr) {
            own = Wide{function.equation->summands[0].coefficient} * argument +
                              function.equation->constant ==
                          0
                      ? 1
                      : 0;
        } else if (function.primitive->op == Op::Element) {
            own = (*function.primitive->constants)[argument];
        } else {
            own = *division(function.primitive->op)(argument, function.primitive->args[1].offset);
        }
        return std::clamp(function.result.solve(own).value_or(0), flat_.hull(x).low,
                          flat_.hull(x).high);
    }

    const FlatModel& flat_;
    Watchdog& watchdog_;
    std::vector<Function> functions_;
    std::vector<Index> heights_;  // the longest chain of functions that rests on each variable
    std::vector<const FlatLinear*> sums_;
};

}  // namespace bimodal::detail
