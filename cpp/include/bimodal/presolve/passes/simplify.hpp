// Folds fixed variables into constraints, unary constraints into domains, and equalities into
// views.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/arithmetic/boolean_sum.hpp"
#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// The most that the sum, or any part of it, can differ from 0.
inline Wide reach_of(const FlatModel& flat, const FlatLinear& linear) {
    constexpr Wide kLimit = Wide{1} << 125;
    Wide total = magnitude(linear.constant);
    for (const auto [var, coefficient] : linear.summands) {
        if (total > kLimit) break;
        total += Wide{magnitude(coefficient)} * reach(flat.hull(var));
    }
    if (total > kLimit) throw_overflow("a sum");
    return total;
}

/// Resolves the summands, merges those of one variable, and divides by their common factor.
inline void normalise(FlatModel& flat, FlatLinear& linear) {
    reach_of(flat, linear);
    std::vector<Summand>& summands = linear.summands;
    for (Summand& summand : summands) {
        const View own = flat.resolve({summand.var});
        if (__builtin_add_overflow(linear.constant, Wide{summand.coefficient} * own.offset,
                                   &linear.constant)) {
            throw_overflow("a sum");
        }
        summand = {own.var, is_constant(own)
                                ? 0
                                : checked(Wide{summand.coefficient} * own.scale, "a coefficient")};
    }
    if (!std::ranges::is_sorted(summands)) std::ranges::sort(summands);
    for (Index k = 1; k < length(summands); ++k) {
        if (summands[k].var != summands[k - 1].var) continue;
        summands[k].coefficient =
            checked(Wide{summands[k].coefficient} + std::exchange(summands[k - 1].coefficient, 0),
                    "a coefficient");
    }
    std::erase_if(summands, [](Summand summand) { return summand.coefficient == 0; });
    linear.boolean = flat.resolve(linear.boolean);
    Value factor = 0;
    for (Index k = 0; k < length(summands) && factor != 1; ++k)
        factor = std::gcd(factor, summands[k].coefficient);
    if (factor <= 1) return;
    if (linear.equality && linear.constant % factor != 0) {
        summands.clear();
        return;
    }
    for (Summand& summand : summands) summand.coefficient /= factor;
    linear.constant = ceil_div<Wide>(linear.constant, factor);
}

/// The values of a normalised unary constraint's variable at which it holds.
inline ValueSet solutions_of_unary(const FlatLinear& linear) {
    const bool rises = linear.summands[0].coefficient > 0;
    const Wide root = rises ? -linear.constant : linear.constant;
    const Wide low = std::max<Wide>(linear.equality || !rises ? root : -kMaxValue, -kMaxValue);
    const Wide high = std::min<Wide>(linear.equality || rises ? root : kMaxValue, kMaxValue);
    return low <= high ? ValueSet{{static_cast<Value>(low), static_cast<Value>(high)}} : ValueSet();
}

/// A normalised equation of two variables with two values each may say that two Booleans are alike.
inline std::optional<std::pair<View, View>> as_equal_booleans(const FlatModel& flat,
                                                              const FlatLinear& linear) {
    if (!linear.equality || linear.summands.size() != 2) return std::nullopt;
    std::array<View, 2> booleans;
    Wide least = linear.constant;
    for (const Index k : {0, 1}) {
        const auto [x, coefficient] = linear.summands[k];
        const Range hull = flat.hull(x);
        if (hull.size() != 2 || magnitude(coefficient) != 1) return std::nullopt;
        booleans[k] = coefficient > 0 ? View{x, 1, -hull.low} : View{x, -1, hull.high};
        least -= booleans[k].offset;
    }
    // It says that the two add up to `-least`.
    return least == -1 ? std::optional(std::pair(booleans[0], booleans[1].complement()))
                       : std::nullopt;
}

class Simplifier {
  public:
    Simplifier(FlatModel& flat, bool makes_views, Watchdog& watchdog)
        : flat_(flat), makes_views_(makes_views), watchdog_(watchdog) {}

    /// Leaves every view resolved and every linear constraint normalised.
    void run() {
        // Each pass can enable more; a long chain of that is left to propagation.
        for (Index pass = 0, before = kNone;
             pass < kMaxPasses && before != count() && !flat_.failed(); ++pass) {
            before = count();
            std::erase_if(flat_.primitives,
                          [&](Primitive& primitive) { return absorb(primitive); });
            std::erase_if(flat_.linears, [&](FlatLinear& linear) { return absorb(linear); });
        }
        if (flat_.failed()) return;
        for (Primitive& primitive : flat_.primitives) resolve(primitive);
        for (Index k = 0; k < length(flat_.linears); ++k) {
            watchdog_.spend(16 + length(flat_.linears[k].summands));
            normalise(flat_, flat_.linears[k]);
            if (length(flat_.linears[k].summands) > BooleanSum::kWorthwhile) split_sum(k);
        }
    }

  private:
    static constexpr Index kMaxPasses = 4;
    static constexpr Index kLongSum = 256;
    static constexpr Index kBlock = 48;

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
        if (!makes_views_ || !linear.equality || linear.summands.size() != 2) return false;
        return required ? make_view(linear) : make_opposites(linear);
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

    /// Makes one change cheap: the Booleans get a sum of their own, which keeps count, and many
    /// other terms become a tree of partial sums.
    void split_sum(Index index) {
        const FlatLinear& linear = flat_.linears[index];
        if (reach_of(flat_, linear) > kMaxValue / 4) return;
        std::vector<Summand> booleans;
        std::vector<Summand> rest;
        for (const Summand summand : linear.summands) {
            (flat_.hull(summand.var).size() == 2 ? booleans : rest).push_back(summand);
        }
        if (linear.equality && linear.boolean == constant(1) && rest.size() <= 1) return;
        const bool is_equality = linear.equality;  // adding a partial sum moves `linear`
        if (length(booleans) >= BooleanSum::kWorthwhile) booleans = {partial_sum(booleans)};
        if (is_equality && length(rest) > kLongSum) {
            // The total stays at the top, where it can be seen to stand for the sum.
            const auto total = std::ranges::max_element(rest, {}, [&](Summand summand) {
                return flat_.bounds({summand.var, summand.coefficient}).size();
            });
            booleans.push_back(*total);
            rest.erase(total);
        }
        while (length(rest) > kLongSum) {
            const std::vector<Summand> terms = std::exchange(rest, {});
            for (Index first = 0; first < length(terms); first += kBlock) {
                rest.push_back(partial_sum(
                    std::span(terms).subspan(first, std::min(kBlock, length(terms) - first))));
            }
        }
        rest.insert(rest.end(), booleans.begin(), booleans.end());
        flat_.linears[index].summands = std::move(rest);
        normalise(flat_, flat_.linears[index]);
    }

    Summand partial_sum(std::span<const Summand> terms) {
        Range total{0, 0};
        for (const auto [var, coefficient] : terms) {
            const Range own = flat_.bounds({var, coefficient});
            total = {total.low + own.low, total.high + own.high};
        }
        const VarId partial = flat_.add_variable(total).var;
        flat_.linears.push_back({{terms.begin(), terms.end()}, 0, constant(1)});
        flat_.linears.back().summands.push_back({partial, -1});
        flat_.linears.back().part = partial;
        return {partial, 1};
    }

    FlatModel& flat_;
    bool makes_views_;
    Watchdog& watchdog_;
    Views sorted_;
};

}  // namespace bimodal::detail
