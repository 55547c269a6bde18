// The greatest of some terms less the least of them is never negative, which the bounds of the two
// do not show. So in an equation the pair becomes one partial sum. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// A minimum is the maximum of the negated terms, so two maxima with opposite arguments add up to
/// at least 0.
class Spreads {
  public:
    Spreads(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (const Primitive& own : flat_.primitives) {
            if (own.op == Op::Max && magnitude(own.result.scale) == 1 && !is_constant(own.result))
                maxima_.emplace(own.result.var, &own);
        }
        for (Index k = 0, count = length(flat_.linears); k < count && maxima_.size() > 1; ++k) {
            const FlatLinear& linear = flat_.linears[k];
            watchdog_.spend(1 + length(linear.summands));
            if (linear.equality && linear.boolean == constant(1) &&
                reach_of(flat_, linear) < kMaxValue / 4)
                pair_up_in(k);
        }
    }

  private:
    void pair_up_in(Index index) {
        std::vector<Summand> summands = flat_.linears[index].summands;
        std::map<std::pair<Value, View>, Index> places;  // by the maximum's factor and an argument
        bool has_changed = false;
        for (Index k = 0; k < length(summands); ++k) {
            const auto found = maxima_.find(summands[k].var);
            if (found == maxima_.end() || found->first == flat_.linears[index].part) continue;
            const Primitive& own = *found->second;
            const Value factor = summands[k].coefficient * own.result.scale;
            watchdog_.spend(std::int64_t{32} * length(own.args));
            for (const View& arg : own.args) {
                const auto rival = places.find({factor, arg.negated()});
                if (rival == places.end() || summands[rival->second].coefficient == 0) {
                    places[{factor, arg}] = k;
                    continue;
                }
                const VarId other = summands[rival->second].var;
                summands.push_back({sum_of(own.result, maxima_[other]->result), factor});
                summands[rival->second].coefficient = summands[k].coefficient = 0;
                has_changed = true;
                break;
            }
        }
        if (!has_changed) return;
        std::erase_if(summands, [](Summand summand) { return summand.coefficient == 0; });
        flat_.linears[index].summands = std::move(summands);
        normalise(flat_, flat_.linears[index]);
    }

    /// Of the two without their offsets.
    VarId sum_of(const View& first, const View& second) {
        const Range a = flat_.bounds({first.var, first.scale});
        const Range b = flat_.bounds({second.var, second.scale});
        const Value high = a.high + b.high;
        const Wide least = -(Wide{first.offset} + second.offset);
        const auto low = static_cast<Value>(std::clamp<Wide>(least, a.low + b.low, high));
        const VarId partial = flat_.add_variable({low, high}).var;
        flat_.linears.push_back(
            {{{first.var, first.scale}, {second.var, second.scale}, {partial, -1}},
             0,
             constant(1)});
        flat_.linears.back().part = partial;
        normalise(flat_, flat_.linears.back());
        return partial;
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::unordered_map<VarId, const Primitive*> maxima_;  // by result
};

}  // namespace bimodal::detail
