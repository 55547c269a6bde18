// In a sum, the Booleans that say which value one variable has become one look-up by that variable.
// That is shorter and has tighter bounds. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

class LookUpFinder {
  public:
    explicit LookUpFinder(NormalForm& form)
        : form_(form),
          flat_(form.flat),
          indicators_(form.indicators()),
          entries_left_(kEntriesForAVariable * flat_.variable_count() + kSpareEntries) {}

    bool run() {
        for (FlatLinear& linear : flat_.linears) {
            if (linear.summands.size() >= kFewestBooleans &&
                reach_of(flat_, linear) < kMaxValue / 8)
                regroup(linear);
        }
        return changed_;
    }

  private:
    static constexpr std::size_t kFewestBooleans = 4;
    static constexpr Size kEntriesForAVariable = 32;
    static constexpr Size kSpareEntries = 1 << 20;

    /// The summand's literal that is an indicator; or kNone.
    [[nodiscard]] Lit indicator_in(Summand summand) const {
        const Lit lit = lit_of(summand.var, 1);
        return indicators_.knows(lit)             ? lit
               : indicators_.knows(opposite(lit)) ? opposite(lit)
                                                  : kNone;
    }

    void regroup(FlatLinear& linear) {
        form_.watchdog.spend(std::int64_t{8} * length(linear.summands));
        std::vector<std::pair<VarId, Summand>> sorted;  // by the variable that each is about
        sorted.reserve(linear.summands.size());
        for (const Summand summand : linear.summands) {
            const Lit lit = indicator_in(summand);
            sorted.emplace_back(lit == kNone ? kNone : indicators_[lit].var, summand);
        }
        if (!std::ranges::is_sorted(sorted)) std::ranges::sort(sorted);
        std::vector<Summand> summands;
        bool changed = false;
        for (auto rest = std::span(sorted); !rest.empty();) {
            const VarId x = rest[0].first;
            const auto end =
                std::ranges::find_if(rest, [&](const auto& own) { return own.first != x; });
            const std::span group(rest.begin(), end);
            rest = rest.subspan(group.size());
            if (x == kNone || group.size() < kFewestBooleans ||
                size_of(flat_.domain(x)) > 4 * group.size() ||
                flat_.hull(x).size() > entries_left_ || reach(flat_.hull(x)) > kMaxNodes) {
                for (const auto& own : group) summands.push_back(own.second);
                continue;
            }
            summands.push_back(look_up(x, group, linear.constant));
            changed = true;
        }
        if (changed) linear.summands = std::move(summands);
        changed_ = changed_ || changed;
    }

    Summand look_up(VarId x, std::span<const std::pair<VarId, Summand>> group, Wide& constant) {
        const Range hull = flat_.hull(x);
        entries_left_ -= hull.size();
        form_.watchdog.spend(static_cast<std::int64_t>(16 * group.size() + hull.size()));
        std::vector<Value> table(hull.size());
        for (const auto& own : group) {
            const auto [boolean, coefficient] = own.second;
            const Lit lit = indicator_in(own.second);
            const bool is_plain = lit % 2 == 0;
            constant +=
                Wide{coefficient} * (is_plain ? flat_.hull(boolean).low : flat_.hull(boolean).high);
            if (const Value value = indicators_[lit].value; holds({&hull, 1}, value))
                table[value - hull.low] += is_plain ? coefficient : -coefficient;
        }
        const Value slope = (table.back() - table[0]) / std::max<Value>(1, hull.high - hull.low);
        bool is_straight = true;
        for_each_in(flat_.domain(x), [&](Value v) {
            is_straight = is_straight && table[v - hull.low] == table[0] + slope * (v - hull.low);
        });
        if (!is_straight)
            return {flat_.add_summed_look_up({x, 1, -hull.low}, std::move(table)).var, 1};
        constant += table[0] - Wide{slope} * hull.low;
        return {x, slope};
    }

    NormalForm& form_;
    FlatModel& flat_;
    const Indicators& indicators_;
    Size entries_left_;
    bool changed_ = false;
};

inline bool gather_look_ups(NormalForm& form) {
    return !form.indicators().empty() && LookUpFinder(form).run();
}

}  // namespace bimodal::detail
