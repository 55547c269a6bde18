// The elimination behind IntegerSystem.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <queue>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/lp/integer_system.hpp"
#include "bimodal/support/linkage.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// Rows stay sorted by column, with coefficients that have no common factor.
class Eliminator {
  public:
    using Shadow = IntegerSystem::Shadow;

    Eliminator(Index column_count, std::int64_t& work) : users_(column_count + 1), work_(work) {}

    void insert(IntegerRow row) {
        work_ -= 4 + length(row.terms);
        if (!reduce(row)) return;
        if (!row.equality && !keeps_tightest(row)) return;
        for (const auto& term : row.terms) users_[term.column].push_back(length(rows_));
        if (row.equality) equations_.push_back(length(rows_));
        rows_.push_back(std::move(row));
    }

    Shadow project(Index column) {
        if (column != kNone) goal_.terms = {{column, 1}};
        // A reduced equation comes back at the end of the list, and is finished first.
        while (!equations_.empty() && going()) {
            const Index next = equations_.back();
            equations_.pop_back();
            if (!rows_[next].terms.empty()) solve(take(next));
        }
        if (goal_.terms.empty() && column != kNone && goal_known_ && going()) {
            eliminate_all_but(kNone);
            return infeasible_ ? kNothing : Shadow{goal_.constant, goal_.constant};
        }
        // The goal is step * kept + constant, where `kept` is one column more.
        const Index kept = length(users_) - 1;
        const Wide step = common_factor(goal_);
        if (step != 0 && going()) {
            IntegerRow definition{goal_.terms, 0, true};
            for (auto& term : definition.terms) term.coefficient /= step;
            definition.terms.push_back({kept, -1});
            substitute(definition, smallest(definition).column);
        }
        eliminate_all_but(kept);
        return infeasible_ ? kNothing : step == 0 ? Shadow{} : shadow_of(kept, step);
    }

  private:
    using Term = IntegerRow::Term;
    static constexpr Wide kLargestCoefficient = Wide{1} << 64;
    static constexpr Shadow kNothing{1, 0};

    [[nodiscard]] bool going() const { return work_ > 0 && !infeasible_; }

    static Wide common_factor(const IntegerRow& row) {
        Wide factor = 0;
        for (const Term& term : row.terms) {
            for (Wide other = magnitude(term.coefficient); other != 0 && factor != 1;)
                factor = std::exchange(other, factor % other);
        }
        return factor;
    }

    static Term smallest(const IntegerRow& row) {
        return std::ranges::min(row.terms, {},
                                [](const Term& term) { return magnitude(term.coefficient); });
    }

    static Wide coefficient(const IntegerRow& row, Index column) {
        const auto found = std::ranges::lower_bound(row.terms, column, {}, &Term::column);
        return found != row.terms.end() && found->column == column ? found->coefficient : 0;
    }

    /// Returns whether anything is left of the row.
    bool reduce(IntegerRow& row) {
        const Wide factor = common_factor(row);
        if (factor == 0) {
            infeasible_ = infeasible_ || (row.equality ? row.constant != 0 : row.constant > 0);
            return false;
        }
        if (factor == 1) return true;
        infeasible_ = infeasible_ || (row.equality && row.constant % factor != 0);
        for (Term& term : row.terms) term.coefficient /= factor;
        row.constant = ceil_div(row.constant, factor);
        return true;
    }

    /// Of two inequalities with the same terms, one says it all. Returns whether to add this one.
    bool keeps_tightest(const IntegerRow& row) {
        std::uint64_t hash = 0;
        for (const Term& term : row.terms)
            hash = scramble(scramble(hash + term.column) +
                            static_cast<std::uint64_t>(term.coefficient));
        const auto [known, is_new] = by_terms_.try_emplace(hash, length(rows_));
        if (is_new) return true;
        IntegerRow& twin = rows_[known->second];
        if (twin.terms != row.terms) {
            known->second = length(rows_);
            return true;
        }
        twin.constant = std::max(twin.constant, row.constant);
        return false;
    }

    /// Leaves an empty row in its place.
    IntegerRow take(Index row) { return std::exchange(rows_[row], {}); }

    std::vector<IntegerRow> take_users(Index column) {
        std::vector<IntegerRow> taken;
        for (const Index row : std::exchange(users_[column], {})) {
            if (!rows_[row].terms.empty()) taken.push_back(take(row));
        }
        return taken;
    }

    /// `p * a + q * b`, unless a number grows too large.
    static std::optional<IntegerRow> combine(const IntegerRow& a, Wide p, const IntegerRow& b,
                                             Wide q) {
        bool fits = true;
        const auto mix = [&](Wide x, Wide y, Wide limit) {
            fits = fits && !multiply_overflows(x, p, x) && !multiply_overflows(y, q, y) &&
                   !add_overflows(x, y, x) && -limit < x && x < limit;
            return x;
        };
        IntegerRow sum{{}, mix(a.constant, b.constant, Wide{1} << 126), a.equality};
        auto i = a.terms.begin();
        auto j = b.terms.begin();
        while (i != a.terms.end() || j != b.terms.end()) {
            const Index column = i == a.terms.end()   ? j->column
                                 : j == b.terms.end() ? i->column
                                                      : std::min(i->column, j->column);
            const Wide x = i != a.terms.end() && i->column == column ? (i++)->coefficient : 0;
            const Wide y = j != b.terms.end() && j->column == column ? (j++)->coefficient : 0;
            if (const Wide own = mix(x, y, kLargestCoefficient); own != 0)
                sum.terms.push_back({column, own});
        }
        return fits ? std::optional(std::move(sum)) : std::nullopt;
    }

    void insert(std::optional<IntegerRow> row) {
        if (row) insert(std::move(*row));
    }

    void add_to_goal(const IntegerRow& row, Wide factor) {
        const auto sum = combine(goal_, 1, row, factor);
        goal_known_ = goal_known_ && sum;
        goal_ = sum.value_or(IntegerRow{});
    }

    void substitute(const IntegerRow& equation, Index column) {
        const Wide own = coefficient(equation, column);
        for (const IntegerRow& row : take_users(column))
            insert(combine(row, magnitude(own), equation,
                           own > 0 ? -coefficient(row, column) : coefficient(row, column)));
    }

    /// Removes a column whose coefficient is 1. If there is none it takes a step of Euclid's
    /// algorithm: a change of variable that leaves the other coefficients as remainders.
    void solve(const IntegerRow& equation) {
        const auto [column, own] = smallest(equation);
        if (magnitude(own) == 1) {
            add_to_goal(equation, -own * coefficient(goal_, column));
            return substitute(equation, column);
        }
        IntegerRow shift;
        for (const Term& term : equation.terms) {
            if (term.column != column) shift.terms.push_back({term.column, term.coefficient / own});
        }
        add_to_goal(shift, -coefficient(goal_, column));
        for (const IntegerRow& row : take_users(column))
            insert(combine(row, 1, shift, -coefficient(row, column)));
        insert(combine(equation, 1, shift, -own));
    }

    /// How many rows eliminating the column would make.
    std::int64_t growth(Index column) {
        std::erase_if(users_[column], [&](Index row) { return rows_[row].terms.empty(); });
        const std::int64_t above = std::ranges::count_if(
            users_[column], [&](Index row) { return coefficient(rows_[row], column) > 0; });
        work_ -= 1 + length(users_[column]);
        return above * (length(users_[column]) - above);
    }

    void eliminate_all_but(Index kept) {
        using Entry = std::pair<std::int64_t, Index>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> cheapest;
        for (Index column = 0; column < length(users_) && going(); ++column) {
            if (column != kept && !users_[column].empty()) cheapest.emplace(growth(column), column);
        }
        while (!cheapest.empty() && going()) {
            const auto [expected, column] = cheapest.top();
            cheapest.pop();
            if (const std::int64_t now = growth(column); now > expected) {
                cheapest.emplace(now, column);
            } else {
                eliminate(column);
            }
        }
    }

    void eliminate(Index column) {
        const std::vector<IntegerRow> rows = take_users(column);
        for (const IntegerRow& upper : rows) {
            const Wide rise = coefficient(upper, column);
            for (Index k = 0; k < length(rows) && rise > 0 && going(); ++k) {
                const Wide fall = -coefficient(rows[k], column);
                if (fall > 0) insert(combine(upper, fall, rows[k], rise));
            }
        }
    }

    [[nodiscard]] Shadow shadow_of(Index kept, Wide step) const {
        Shadow shadow;
        for (const Index user : users_[kept]) {
            const IntegerRow& row = rows_[user];
            if (row.terms.size() != 1) continue;
            const bool rises = row.terms[0].coefficient > 0;
            Wide end = 0;
            if (multiply_overflows(rises ? -row.constant : row.constant, step, end) ||
                add_overflows(end, goal_.constant, end)) {
                continue;
            }
            end = std::clamp(end, -IntegerSystem::kInfinite, IntegerSystem::kInfinite);
            if (rises) shadow.high = std::min(shadow.high, end);
            if (!rises) shadow.low = std::max(shadow.low, end);
        }
        return shadow;
    }

    std::vector<IntegerRow> rows_;
    std::vector<std::vector<Index>> users_;  // by column; some of the rows are gone
    std::vector<Index> equations_;
    std::unordered_map<std::uint64_t, Index> by_terms_;
    IntegerRow goal_;  // the projected column, in the present columns
    std::int64_t& work_;
    bool goal_known_ = true;
    bool infeasible_ = false;
};

BIMODAL_DEFINITION void IntegerSystem::add(IntegerRow row) {
    std::ranges::sort(row.terms, {}, &IntegerRow::Term::column);
    for (Index k = 1; k < length(row.terms); ++k) {
        if (row.terms[k].column == row.terms[k - 1].column)
            row.terms[k].coefficient += std::exchange(row.terms[k - 1].coefficient, 0);
    }
    std::erase_if(row.terms, [](const IntegerRow::Term& term) { return term.coefficient == 0; });
    if (!row.terms.empty()) column_count_ = std::max(column_count_, row.terms.back().column + 1);
    rows_.push_back(std::move(row));
}

BIMODAL_DEFINITION IntegerSystem::Shadow IntegerSystem::project(Index column,
                                                                std::int64_t& work) const {
    Eliminator eliminator(std::max(column_count_, column + 1), work);
    for (const IntegerRow& row : rows_) eliminator.insert(row);
    return eliminator.project(column);
}

}  // namespace bimodal::detail
