// Folds fixed variables into constraints, unary constraints into domains, and equalities into
// views.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

class Simplifier {
  public:
    /// Which equalities become views.
    enum class Merges : std::uint8_t {
        None,
        AllButChoices,  // `a + b == 1` may be one of many like sets, which a later pass looks for
        All,
    };

    Simplifier(FlatModel& flat, Merges merges, Watchdog& watchdog)
        : flat_(flat), merges_(merges), makes_views_(merges != Merges::None), watchdog_(watchdog) {}

    /// Leaves every view resolved and every linear constraint normalised. Returns whether it has
    /// left a choice between two Booleans as it was.
    bool run() {
        // Each round can enable more; a long chain of that is left to propagation.
        for (Index round = 0, before = kNone; before != count() && !flat_.failed(); ++round) {
            if (round >= (std::exchange(has_forced_, false) ? kRoundsWhileForcing : kRounds)) break;
            before = count();
            std::erase_if(flat_.primitives,
                          [&](Primitive& primitive) { return absorb(primitive); });
            std::erase_if(flat_.linears, [&](FlatLinear& linear) { return absorb(linear); });
        }
        if (flat_.failed()) return false;
        for (Primitive& primitive : flat_.primitives) resolve(primitive);
        for (FlatLinear& linear : flat_.linears) {
            watchdog_.spend(16 + length(linear.summands));
            normalise(flat_, linear);
        }
        for (View& term : flat_.kept) term = flat_.resolve(term);
        if (flat_.cost) flat_.cost = flat_.resolve(*flat_.cost);
        return has_left_choice_;
    }

  private:
    static constexpr Index kRounds = 4;
    static constexpr Index kRoundsWhileForcing = 32;

    [[nodiscard]] Index count() const { return length(flat_.linears) + length(flat_.primitives); }

    void resolve(Primitive& primitive) {
        watchdog_.spend(16 + length(primitive.args));
        for (View& arg : primitive.args) arg = flat_.resolve(arg);
        primitive.result = flat_.resolve(primitive.result);
    }

    /// Each `absorb` returns whether nothing is left of the constraint.
    bool absorb(FlatLinear& linear) {
        watchdog_.spend(32 + length(linear.summands));
        normalise(flat_, linear);
        if (linear.summands.empty()) {
            const Value boolean =
                (linear.equality ? linear.constant == 0 : linear.constant <= 0) ? 1 : 0;
            flat_.restrict(linear.boolean, Range{boolean, boolean});
            return true;
        }
        if (!is_constant(linear.boolean)) return makes_views_ && make_boolean_a_view(linear);
        const bool required = linear.boolean.offset == 1;
        if (linear.summands.size() == 1) {
            const ValueSet solutions = solutions_of_unary(linear);
            flat_.restrict({linear.summands[0].var},
                           required ? solutions : complement_of(solutions));
            return true;
        }
        if (!makes_views_) return false;
        if ((required || !linear.equality) && is_decided_by_bounds(linear, required)) return true;
        if (required && linear.equality && linear.summands.size() > 2) {
            divide_total(linear);
            return false;
        }
        if (!linear.equality || linear.summands.size() != 2) return false;
        if (required && merges_ == Merges::AllButChoices && is_choice(linear)) {
            has_left_choice_ = true;
            return false;
        }
        return required ? make_view(linear) : make_opposites(linear);
    }

    /// It may hold whatever the values, or only with every term at one end, which fixes them.
    bool is_decided_by_bounds(const FlatLinear& linear, bool required) {
        const auto [least, most] = activity_of(flat_, linear);
        if (!linear.equality && (required ? most <= 0 : least > 0)) return true;
        const bool needs_least = required && least == 0;
        const bool needs_most = linear.equality ? most == 0 : !required && most == 1;
        if (!needs_least && !needs_most) return false;
        for (const auto [x, coefficient] : linear.summands) {
            const Value end =
                (coefficient > 0) == needs_least ? flat_.hull(x).low : flat_.hull(x).high;
            flat_.restrict({x}, Range{end, end});
        }
        return has_forced_ = true;
    }

    /// A sum of Booleans with one weight is a multiple of their count.
    void divide_total(FlatLinear& linear) {
        const Summand* total = nullptr;
        Value weight = 0;
        for (const Summand& summand : linear.summands) {
            if (magnitude(summand.coefficient) == 1 && total == nullptr) {
                total = &summand;
                continue;
            }
            weight = weight == 0 ? magnitude(summand.coefficient) : weight;
            if (weight == 1 || magnitude(summand.coefficient) != weight ||
                flat_.hull(summand.var).size() != 2)
                return;
        }
        const auto [least, most] =
            activity_of(flat_, linear, total == nullptr ? kNone : total->var);
        if (total == nullptr || !in_range(2 * least) || !in_range(2 * most)) return;
        const View count = flat_.add_variable({0, length(linear.summands) - 1});
        flat_.replace(total->var, {count.var, -total->coefficient * weight,
                                   -total->coefficient * static_cast<Value>(least)});
        if (!flat_.failed()) normalise(flat_, linear);
    }

    [[nodiscard]] bool is_choice(const FlatLinear& pair) const {
        return pair.summands[0].coefficient == pair.summands[1].coefficient &&
               std::ranges::all_of(pair.summands, [&](Summand s) {
                   return flat_.hull(s.var).size() == 2 && flat_.distinguishes(s.var);
               });
    }

    /// Two Booleans that differ are one Boolean and its opposite.
    bool make_opposites(const FlatLinear& linear) {
        const auto booleans = as_equal_booleans(flat_, linear);
        if (!booleans) return false;
        const auto [x, y] = *booleans;
        return make_view(
            {{{x.var, x.scale}, {y.var, y.scale}}, Wide{x.offset} + y.offset - 1, constant(1)});
    }

    /// A Boolean about a variable with two neighbouring values is that variable, or its opposite.
    bool make_boolean_a_view(const FlatLinear& linear) {
        const VarId x = linear.summands[0].var;
        const Range hull = flat_.hull(x);
        if (linear.summands.size() > 1 || hull.size() != 2 || x == linear.boolean.var) return false;
        const ValueSet solutions = solutions_of_unary(linear);
        const bool at_high = holds(solutions, hull.high);
        if (holds(solutions, hull.low) == at_high) {
            flat_.restrict(linear.boolean, at_high ? Range{1, 1} : Range{0, 0});
            return true;
        }
        FlatLinear same{{{x, at_high ? 1 : -1}, {linear.boolean.var, -linear.boolean.scale}},
                        (at_high ? -Wide{hull.low} : Wide{hull.high}) - linear.boolean.offset,
                        constant(1)};
        std::ranges::sort(same.summands);
        return make_view(same);
    }

    /// The later variable goes if it can: it is more often the helper.
    bool make_view(const FlatLinear& linear) {
        const bool later = magnitude(linear.summands[1].coefficient) == 1;
        const Summand gone = linear.summands[later ? 1 : 0];
        const Summand kept = linear.summands[later ? 0 : 1];
        if (magnitude(gone.coefficient) != 1 || !in_range(linear.constant)) return false;
        flat_.replace(gone.var, {kept.var, -gone.coefficient * kept.coefficient,
                                 -gone.coefficient * static_cast<Value>(linear.constant)});
        return true;
    }

    bool absorb(Primitive& primitive) {
        resolve(primitive);
        Views& args = primitive.args;
        switch (primitive.op) {
            case Op::AllDifferent: absorb_repeats(primitive); return args.size() < 2;
            case Op::Or: return absorb_or(primitive);
            case Op::Member: return absorb_member(primitive);
            case Op::Times:
                if (make_conjunction(primitive)) return absorb(primitive);
                if (is_constant(args[0])) std::swap(args[0], args[1]);
                if (!is_constant(args[1]) || !in_range(Wide{args[0].scale} * args[1].offset))
                    return false;
                flat_.add_linear(std::array{primitive.result.negated()}, true);
                flat_.linears.back().summands.push_back(
                    {args[0].var, args[0].scale * args[1].offset});
                flat_.linears.back().constant += Wide{args[0].offset} * args[1].offset;
                return true;
            default: return false;
        }
    }

    /// The product of two Booleans is a clause, which is far cheaper to propagate and to explain.
    bool make_conjunction(Primitive& product) {
        const auto is_boolean = [&](const View& term) { return flat_.bounds(term) == Range{0, 1}; };
        if (!std::ranges::all_of(product.args, is_boolean)) return false;
        flat_.restrict(product.result, Range{0, 1});
        if (flat_.failed()) return false;
        product = {Op::Or,
                   {product.args[0].complement(), product.args[1].complement()},
                   flat_.resolve(product.result).complement()};
        return true;
    }

    bool absorb_member(const Primitive& member) {
        if (!is_constant(member.result)) return false;
        const ValueSet set = ranges_in(*member.constants);
        flat_.restrict(member.args[0], member.result.offset == 1 ? set : complement_of(set));
        return true;
    }

    bool absorb_or(Primitive& disjunction) {
        Views& literals = disjunction.args;
        std::erase(literals, constant(0));
        if (std::ranges::find(literals, constant(1)) != literals.end())
            literals.assign(1, constant(1));
        if (literals.size() == 2 && literals[0] == literals[1].complement())
            literals.assign(1, constant(1));
        if (literals.size() > 1) return false;
        literals.push_back(disjunction.result.negated());
        flat_.add_linear(literals, true);
        return true;
    }

    /// A term that is there twice can only take an excepted value.
    void absorb_repeats(Primitive& distinct) {
        if (std::ranges::adjacent_find(distinct.args, std::greater_equal{}) == distinct.args.end())
            return;
        sorted_ = distinct.args;
        std::ranges::sort(sorted_);
        for (Index k = 1; k < length(sorted_); ++k) {
            if (sorted_[k] != sorted_[k - 1]) continue;
            flat_.restrict(sorted_[k],
                           distinct.constants ? set_of(*distinct.constants) : ValueSet());
        }
    }

    FlatModel& flat_;
    Merges merges_;
    bool makes_views_;
    bool has_forced_ = false;
    bool has_left_choice_ = false;
    Watchdog& watchdog_;
    Views sorted_;
};

}  // namespace bimodal::detail
