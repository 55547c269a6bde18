// Finds the counts of all values of some variables, and adds what they imply together.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// The counts add up to the number of variables, and weighted by their values to the variables'
/// sum. It takes a simplified model, and leaves one.
class ImpliedCounts {
  public:
    ImpliedCounts(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (const FlatLinear& linear : flat_.linears) {
            if (!linear.equality || linear.summands.size() != 1 ||
                linear.boolean != View{linear.boolean.var})
                continue;
            if (const ValueSet root = solutions_of_unary(linear); !root.empty())
                meanings_[linear.boolean.var] = {linear.summands[0].var, root[0].low};
        }
        if (meanings_.empty()) return;
        for (const FlatLinear& linear : flat_.linears) note_if_count(linear);
        for (const auto& entry : families_) add_totals(entry.second);
    }

  private:
    static constexpr std::size_t kFewestValues = 8;

    struct Count {
        VarId total;
        std::vector<VarId> counted;  // they rise
    };

    using Family = std::map<Value, Count>;

    void note_if_count(const FlatLinear& linear) {
        if (!linear.equality || linear.boolean != constant(1) || linear.constant != 0 ||
            linear.summands.size() <= kFewestValues)
            return;
        watchdog_.spend(std::int64_t{8} * length(linear.summands));
        const auto total = std::ranges::find_if(
            linear.summands, [&](Summand s) { return !meanings_.contains(s.var); });
        if (total == linear.summands.end()) return;
        Count count{total->var, {}};
        std::optional<Value> value;
        for (const auto [boolean, coefficient] : linear.summands) {
            if (boolean == total->var) continue;
            const auto meaning = meanings_.find(boolean);
            if (meaning == meanings_.end() || coefficient != -total->coefficient ||
                value.value_or(meaning->second.second) != meaning->second.second)
                return;
            value = meaning->second.second;
            count.counted.push_back(meaning->second.first);
        }
        std::ranges::sort(count.counted);
        if (value && std::ranges::adjacent_find(count.counted) == count.counted.end())
            families_[count.counted[0]].emplace(*value, count);
    }

    void add_totals(const Family& family) {
        std::map<VarId, Size> values_counted;
        for (const auto& [value, count] : family) {
            if (magnitude(value) > kMaxNodes) return;
            watchdog_.spend(std::int64_t{16} * length(count.counted));
            for (const VarId x : count.counted)
                values_counted[x] += holds(flat_.domain(x), value) ? 1 : 0;
        }
        if (family.size() < kFewestValues) return;
        // With a few values left out the totals are only bounds, and the second needs those to be
        // no less than 0.
        Size most_uncounted = 0;
        bool has_negatives = false;
        for (const auto& [x, counted] : values_counted) {
            most_uncounted = std::max(most_uncounted, size_of(flat_.domain(x)) - counted);
            has_negatives = has_negatives || flat_.bounds({x}).low < 0;
        }
        const bool is_exact = most_uncounted == 0;
        if (!is_exact && (most_uncounted > family.size() / kFewestValues || has_negatives)) return;
        Views number{constant(-length(values_counted))};
        Views weight;
        for (const auto& [value, count] : family) {
            number.push_back({count.total});
            if (value != 0) weight.push_back({count.total, value});
        }
        for (const auto& entry : values_counted) weight.push_back({entry.first, -1});
        for (const Views& terms : {number, weight}) {
            flat_.add_linear(terms, is_exact);
            normalise(flat_, flat_.linears.back());
            if (flat_.linears.back().summands.size() < 2) flat_.linears.pop_back();
        }
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::unordered_map<VarId, std::pair<VarId, Value>> meanings_;  // of the Booleans `x == v`
    std::map<VarId, Family> families_;                             // by their first variable
};

}  // namespace bimodal::detail
