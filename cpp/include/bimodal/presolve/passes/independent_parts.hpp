// Splits a model into parts that share no variable, each with its own share of the cost. Searched
// together, each would wait for the failures of the others. It keeps one optimum.
#pragma once

#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/presolve/uses.hpp"
#include "bimodal/support/disjoint_sets.hpp"

namespace bimodal::detail {

/// The parts' flat models, and by variable of the whole model its part and its number there.
struct Partition {
    struct Home {
        Index part = 0;
        VarId var = 0;
    };

    std::deque<FlatModel> parts;  // none if the model is all of one piece
    std::vector<Home> homes;
    Wide constant = 0;  // with the parts' costs, it adds up to the cost
};

/// Takes a simplified model. If it splits, its constraints move to the parts.
class PartSplitter {
  public:
    PartSplitter(FlatModel& flat, Watchdog& watchdog)
        : flat_(flat), watchdog_(watchdog), sets_(flat.variable_count()) {}

    Partition run() {
        if (flat_.cost)
            equation_ = find_cost_equation(flat_, Uses(flat_, Keeps::Optimum, watchdog_));
        if (equation_ != kNone && reach_of(flat_, flat_.linears[equation_]) >
                                      kMaxValue / 4 / magnitude(flat_.cost->scale))
            equation_ = kNone;
        for (Index k = 0; k < length(flat_.linears); ++k) {
            if (k != equation_) join(flat_.linears[k]);
        }
        for (const Primitive& primitive : flat_.primitives) join(primitive);
        if (!number_parts()) return {};
        if (equation_ != kNone) take_cost_terms();
        move_variables();
        move_constraints();
        share_out_cost();
        return std::move(result_);
    }

  private:
    /// Smaller parts without a cost share one solver, which costs more to set up than they do.
    static constexpr Index kFewestVariables = 16;

    template <class Constraint>
    void join(const Constraint& constraint) {
        VarId first = 0;
        for_each_variable(constraint, [&](VarId x) {
            if (x != 0) first = first == 0 ? x : sets_.unite(first, x);
            watchdog_.spend(2);
        });
        if (first != 0) constrained_.push_back(first);
    }

    bool number_parts() {
        std::vector<bool> has_cost(flat_.variable_count());
        if (flat_.cost) has_cost[sets_.find(flat_.cost->var)] = true;
        if (equation_ != kNone) {
            for (const Summand term : flat_.linears[equation_].summands)
                has_cost[sets_.find(term.var)] = true;
        }
        numbers_.assign(flat_.variable_count(), kNone);
        Index count = 0;
        Index shared = kNone;
        for (const VarId x : constrained_) {
            const VarId root = sets_.find(x);
            if (numbers_[root] != kNone) continue;
            const bool stands_alone = has_cost[root] || sets_.size(root) >= kFewestVariables;
            if (!stands_alone && shared == kNone) shared = count++;
            numbers_[root] = stands_alone ? count++ : shared;
        }
        if (count > 1) result_.parts.resize(count);
        return count > 1;
    }

    /// A term that is in no constraint is fixed where it is cheapest.
    void take_cost_terms() {
        const View cost = *flat_.cost;
        FlatLinear equation = std::exchange(flat_.linears[equation_], {});
        const Value factor =
            -cost.scale *
            std::ranges::find(equation.summands, cost.var, &Summand::var)->coefficient;
        result_.constant = cost.offset + factor * equation.constant;
        for (const auto [x, coefficient] : equation.summands) {
            if (x == cost.var) continue;
            const View term{x, factor * coefficient};
            if (numbers_[sets_.find(x)] != kNone) {
                cost_terms_.push_back(term);
                continue;
            }
            const Value least = flat_.bounds(term).low;
            flat_.restrict(term, Range{least, least});
            result_.constant += least;
        }
        equation.part = cost.var;
        flat_.leave_to_postsolve(std::move(equation));
    }

    void move_variables() {
        result_.homes.resize(flat_.variable_count());
        for (VarId x = 1; x < flat_.variable_count(); ++x) {
            const Index number = numbers_[sets_.find(x)];
            if (number == kNone && !flat_.is_open(x)) continue;
            FlatModel& part = result_.parts[std::max(number, 0)];
            const View own = part.add_variable(flat_.hull(x));
            if (flat_.domain(x).size() > 1) part.restrict(own, flat_.domain(x));
            part.set_distinguishes(own.var, flat_.distinguishes(x));
            result_.homes[x] = {std::max(number, 0), own.var};
            watchdog_.spend(16);
        }
    }

    /// Renumbers the variable, and notes its part.
    void move(VarId& x, Index& part) const {
        if (x == 0) return;
        part = result_.homes[x].part;
        x = result_.homes[x].var;
    }

    void move_constraints() {
        for (Index k = 0; k < length(flat_.linears); ++k) {
            if (k == equation_) continue;
            FlatLinear& linear = flat_.linears[k];
            Index part = 0;
            for (Summand& summand : linear.summands) move(summand.var, part);
            move(linear.boolean.var, part);
            result_.parts[part].linears.push_back(std::move(linear));
        }
        for (Primitive& primitive : flat_.primitives) {
            Index part = 0;
            for (View& arg : primitive.args) move(arg.var, part);
            move(primitive.result.var, part);
            result_.parts[part].primitives.push_back(std::move(primitive));
        }
        for (const auto& [term, value] : flat_.hints) {
            View own = flat_.resolve(term);
            if (!flat_.is_open(own.var)) continue;
            Index part = 0;
            move(own.var, part);
            result_.parts[part].hints.emplace_back(own, value);
        }
    }

    void share_out_cost() {
        if (flat_.cost && equation_ == kNone) cost_terms_.push_back(*flat_.cost);
        std::vector<Views> terms(result_.parts.size());
        for (View term : cost_terms_) {
            Index part = 0;
            move(term.var, part);
            terms[part].push_back(term);
        }
        for (Index k = 0; k < length(terms); ++k) {
            FlatModel& part = result_.parts[k];
            if (terms[k].size() == 1) part.cost = terms[k][0];
            if (terms[k].size() <= 1) continue;
            part.add_linear(terms[k], true);
            FlatLinear& sum = part.linears.back();
            Value factor = 0;
            for (const View& term : terms[k]) factor = std::gcd(factor, term.scale);
            for (Summand& summand : sum.summands) summand.coefficient /= factor;
            const auto [least, most] = activity_of(part, sum);
            const View total = part.add_variable({saturate(least), saturate(most)});
            sum.summands.push_back({total.var, -1});
            part.cost = View{total.var, factor};
        }
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    DisjointSets sets_;
    std::vector<VarId> constrained_;  // a variable of each constraint
    std::vector<Index> numbers_;      // of the parts, by the root of each set
    Views cost_terms_;
    Index equation_ = kNone;
    Partition result_;
};

}  // namespace bimodal::detail
