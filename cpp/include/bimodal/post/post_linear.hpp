// Chooses the propagator for each linear constraint.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/arithmetic/bitset_sum.hpp"
#include "bimodal/constraints/arithmetic/boolean_sum.hpp"
#include "bimodal/constraints/arithmetic/function_table.hpp"
#include "bimodal/constraints/arithmetic/linear.hpp"
#include "bimodal/constraints/arithmetic/pair_key.hpp"
#include "bimodal/constraints/logic/equality.hpp"
#include "bimodal/constraints/logic/membership.hpp"
#include "bimodal/engine/engine.hpp"
#include "bimodal/post/post_clauses.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// Takes normalised constraints over the store's variables.
class LinearPoster {
  public:
    /// `clauses` is null unless the engine learns.
    LinearPoster(Engine& engine, ClauseStore* clauses)
        : engine_(engine), store_(engine.store()), clauses_(clauses) {}

    /// `reach` is the constraint's `reach_of`.
    void post(const FlatLinear& linear, Wide reach) {
        const std::vector<Summand>& summands = linear.summands;
        if (summands.size() == 1) return post_unary(linear);
        if (clauses_ != nullptr && post_as_clauses(*clauses_, store_, linear)) return;
        // With this much room, any part of the sum can be a view.
        const bool narrow = in_range(2 * reach);
        if (narrow && linear.equality && summands.size() == 2) return post_binary(linear);
        if (narrow && post_boolean_sum(linear)) return;
        if (narrow && linear.keeps_holes && post_triple(linear)) return;
        if (narrow) {
            post_sum<Value>(linear);
        } else {
            post_sum<Wide>(linear);
        }
    }

    void finish() {
        for (auto& [x, indicators] : indicators_)
            engine_.post<ValueIndicators>(x, std::move(indicators));
    }

  private:
    static constexpr Size kMostPairsTried = 1 << 20;

    [[nodiscard]] bool is(const View& boolean, Value value) const {
        return store_.fixed(boolean) && store_.value(boolean) == value;
    }

    void post_unary(const FlatLinear& linear) {
        const VarId x = linear.summands[0].var;
        ValueSet solutions = solutions_of_unary(linear);
        if (clauses_ != nullptr && !solutions.empty()) {
            const Range range = solutions[0];
            clauses_->equate(linear.boolean, linear.equality ? Atom{x, Atom::Equal, range.low}
                                             : range.low == -kMaxValue
                                                 ? Atom{x, Atom::AtMost, range.high}
                                                 : Atom{x, Atom::AtLeast, range.low});
        } else if (linear.equality && !solutions.empty()) {
            indicators_[x].push_back({solutions[0].low, linear.boolean});
        } else {
            engine_.post<MemberIff>(x, std::move(solutions), linear.boolean);
        }
    }

    void post_binary(const FlatLinear& linear) {
        const auto [x, y] = std::pair(linear.summands[0], linear.summands[1]);
        const Value sign = x.coefficient > 0 ? 1 : -1;
        const View a{x.var, sign * x.coefficient};
        const View b{y.var, -sign * y.coefficient, -sign * static_cast<Value>(linear.constant)};
        if (is(linear.boolean, 0)) {
            engine_.post<NotEqual>(a, b);
        } else {
            engine_.post<EqualIff>(a, b, linear.boolean);
        }
    }

    /// Returns whether the propagator it posted does all that bounds reasoning would.
    bool post_triple(const FlatLinear& linear) {
        std::vector<Summand> by_size = linear.summands;
        std::ranges::stable_sort(by_size, {},
                                 [&](Summand summand) { return store_.size(summand.var); });
        const auto constant = static_cast<Value>(linear.constant);
        const auto is_bitset = [&](Summand s) {
            return store_.variable(s.var).representation <= Representation::Bitset;
        };
        for (Index k = 0; k < 3; ++k) {
            const Summand step = by_size[k];
            const Summand part = by_size[k == 0 ? 1 : 0];
            const Summand total = by_size[k == 2 ? 1 : 2];
            const Value sign = part.coefficient;
            if (magnitude(sign) != 1 || total.coefficient != -sign || !is_bitset(part) ||
                !is_bitset(total) || store_.size(step.var) > 4096) {
                continue;
            }
            const View steps{step.var, sign * step.coefficient, sign * constant};
            if (PairKey::fits(store_, total.var, steps, part.var)) {
                engine_.post<PairKey>(store_, total.var, steps, part.var);
            } else {
                engine_.post<BitsetSum>(store_, total.var, steps, part.var);
            }
            return true;
        }
        engine_.post<FunctionTable>([](Value x, Value y) { return std::optional(x + y); },
                                    View{by_size[0].var, by_size[0].coefficient, constant},
                                    View{by_size[1].var, by_size[1].coefficient},
                                    View{by_size[2].var, -by_size[2].coefficient}, kMostPairsTried);
        return false;
    }

    /// Takes an equation in which all variables but the total have two neighbouring values.
    bool post_boolean_sum(const FlatLinear& linear) {
        if (!linear.equality || !is(linear.boolean, 1) ||
            length(linear.summands) <= BooleanSum::kWorthwhile)
            return false;
        const auto is_wider = [&](Summand s) {
            return distance(store_.min(s.var), store_.max(s.var)) > 1;
        };
        if (std::ranges::count_if(linear.summands, is_wider) > 1) return false;
        const auto total =
            std::find_if(linear.summands.begin(), linear.summands.end() - 1, is_wider);
        auto least = static_cast<Value>(linear.constant);
        std::vector<BooleanSum::Term> terms;
        for (const auto [x, coefficient] : linear.summands) {
            if (x == total->var) continue;
            const View is_high{x, 1, -store_.min(x)};
            terms.push_back(
                {coefficient > 0 ? is_high : is_high.complement(), magnitude(coefficient)});
            least += store_.min(View{x, coefficient});
        }
        engine_.post<BooleanSum>(std::move(terms), View{total->var, -total->coefficient, -least});
        return true;
    }

    template <class Number>
    void post_sum(const FlatLinear& linear) {
        if (!linear.equality && is(linear.boolean, 0)) {
            FlatLinear opposite{linear.summands, 1 - linear.constant, linear.boolean.complement(),
                                false};
            for (Summand& summand : opposite.summands) summand.coefficient = -summand.coefficient;
            return post_sum<Number>(opposite);
        }
        LinearSum<Number> sum(store_, linear.summands, linear.constant);
        if (!linear.equality) {
            engine_.post<LinearAtMost<Number>>(store_, std::move(sum), linear.boolean);
        } else if (is(linear.boolean, 1)) {
            engine_.post<LinearEqual<Number>>(std::move(sum));
        } else {
            engine_.post<LinearEqualIff<Number>>(store_, std::move(sum), linear.boolean);
        }
    }

    Engine& engine_;
    Store& store_;
    ClauseStore* clauses_;
    std::map<VarId, std::vector<ValueIndicators::Indicator>> indicators_;
};

}  // namespace bimodal::detail
