// Restates AllDifferent and cardinality constraints in the form that their fastest filter takes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/counting_constraints.hpp"
#include "bimodal/support/bits.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// Takes a simplified model, and leaves one.
class PlainTerms {
  public:
    PlainTerms(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (Index k = 0, count = length(flat_.primitives); k < count; ++k) {
            Primitive& primitive = flat_.primitives[k];
            watchdog_.spend(4 + length(primitive.args));
            if (primitive.op == Op::Cardinality) make_distinct(primitive);
            if (primitive.op != Op::AllDifferent) continue;
            divide_out_scale(primitive);
            if (primitive.option == static_cast<std::uint8_t>(Algorithm::Auto)) shadow_odd_terms(k);
        }
    }

  private:
    static constexpr Size kMostExceptions = 8;
    static constexpr Index kTermsForAnOddOne = 8;

    /// If no value may be taken twice, but for a few that have no limit, and either none must be
    /// taken or there are just as many as terms.
    void make_distinct(Primitive& cardinality) {
        const auto quotas = cardinality.values();
        const Index count = length(cardinality.args);
        if (count < 2 || counted_terms(count, quotas) != count) return;
        std::vector<Value> once;
        bool is_needed = false;
        for (Index k = 0; k < length(quotas); k += 4) {
            if (quotas[k + 1] > 1 || quotas[k + 2] < 1) return;
            if (quotas[k + 2] > 1 && (quotas[k + 2] < count || quotas[k + 1] > 0)) return;
            if (quotas[k + 2] == 1) once.push_back(quotas[k]);
            is_needed = is_needed || quotas[k + 1] == 1;
        }
        ValueSet hulls;
        for (const View& term : cardinality.args) hulls.push_back(flat_.bounds(term));
        const ValueSet limited = set_of(once);
        const ValueSet others = intersection_of(union_of(std::move(hulls)), complement_of(limited));
        if (size_of(others) > kMostExceptions) return;
        if (is_needed && (!others.empty() || std::cmp_not_equal(size_of(limited), count))) return;
        std::vector<Value> exceptions;
        for_each_in(others, [&](Value value) { exceptions.push_back(value); });
        Views sorted = cardinality.args;
        std::ranges::sort(sorted);
        if (std::ranges::adjacent_find(sorted) != sorted.end()) return;
        cardinality.op = Op::AllDifferent;
        cardinality.constants = exceptions.empty() ? nullptr : share(std::move(exceptions));
    }

    /// `a * x + b` and `a * y + c` can only meet if b and c leave one remainder.
    static void divide_out_scale(Primitive& distinct) {
        const auto open = std::ranges::find_if_not(distinct.args, is_constant);
        if (open == distinct.args.end() || magnitude(open->scale) == 1) return;
        const View unit{0, open->scale, open->offset % open->scale};
        const auto fits = [&](const View& term) {
            return is_constant(term) || (term.scale == unit.scale && unit.solve(term.offset));
        };
        if (!std::ranges::all_of(distinct.args, fits) || !in_range(Wide{2} * unit.scale)) return;
        Views apart;  // constants that no other term can take
        Views divided;
        for (const View& term : distinct.args) {
            const auto offset = unit.solve(term.offset);
            offset ? divided.push_back({term.var, 1, *offset}) : apart.push_back(term);
        }
        if (apart.size() > 1) return;
        std::vector<Value> exceptions;
        for (const Value value : distinct.values()) {
            if (const auto own = unit.solve(value)) exceptions.push_back(*own);
        }
        std::ranges::sort(exceptions);
        distinct.args = std::move(divided);
        distinct.constants = exceptions.empty() ? nullptr : share(std::move(exceptions));
    }

    /// A few terms that are far wider than the others, or of another scale, matter only where the
    /// others are. Each gives way to a variable that follows it there, and has a value of its own
    /// for everywhere else.
    void shadow_odd_terms(Index k) {
        const Views terms = flat_.primitives[k].args;
        const Size narrow = Size{4} * terms.size() + kWordBits;
        const auto is_odd = [&](const View& term) {
            return !is_constant(term) &&
                   (magnitude(term.scale) != 1 || flat_.bounds(term).size() > narrow);
        };
        Views odd;
        Range others{kMaxValue, -kMaxValue};
        for (const View& term : terms) {
            if (is_odd(term)) odd.push_back(term);
            if (!is_odd(term)) others = hull_of(others, flat_.bounds(term));
        }
        if (odd.empty() || length(odd) * kTermsForAnOddOne >= length(terms) ||
            others.size() > narrow || !in_range(Wide{others.high} + length(odd)) ||
            (odd.size() > 1 && flat_.primitives[k].constants))
            return;
        Value elsewhere = others.high;
        for (Index t = 0; t < length(terms); ++t) {
            if (!is_odd(terms[t])) continue;
            const View shadow = flat_.add_variable({others.low, ++elsewhere});
            flat_.restrict(shadow, union_of({others, {elsewhere, elsewhere}}));
            flat_.primitives[k].args[t] = shadow;
            flat_.primitives.push_back(
                {Op::Shadow, {terms[t]}, shadow, share({others.low, others.high, elsewhere})});
        }
        if (odd.size() == 1) return;
        flat_.primitives.push_back({Op::AllDifferent, odd});
        Views all = terms;
        std::stable_partition(all.begin(), all.end(), is_odd);
        flat_.primitives.push_back(
            {Op::OddHallSets, std::move(all), constant(1), share({length(odd)})});
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
};

}  // namespace bimodal::detail
