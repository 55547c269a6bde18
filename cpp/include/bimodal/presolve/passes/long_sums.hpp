// Splits long sums, so that a change of one term does not visit all the others.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/arithmetic/boolean_sum.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

class SumSplitter {
  public:
    SumSplitter(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (Index k = 0; k < length(flat_.linears); ++k) {
            watchdog_.spend(1 + length(flat_.linears[k].summands));
            if (length(flat_.linears[k].summands) > BooleanSum::kWorthwhile) split_sum(k);
        }
    }

  private:
    static constexpr Index kLongSum = 256;
    static constexpr Index kBlock = 48;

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
    Watchdog& watchdog_;
};

}  // namespace bimodal::detail
