// Farkas's lemma on the stated rows. The simplex only suggests the weights: they are rounded, and
// the count is made in integers.

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/lp/simplex.hpp"
#include "bimodal/run/counting_argument.hpp"
#include "bimodal/run/stated_rows.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// A weighted sum of rows.
class RowCombination {
  public:
    RowCombination(const StatedRows& stated, Watchdog& watchdog)
        : stated_(stated),
          watchdog_(watchdog),
          weights_(stated.rows.size()),
          amounts_(stated.owners.size()),
          least_amounts_(stated.first_cells.size()) {}

    /// Whether the cheapest cell of each variable already passes the limit.
    [[nodiscard]] bool is_contradiction() const { return least_ > limit_; }

    void set_weight(Index k, Value weight) {
        const StatedRows::Row& row = stated_.rows[k];
        const Wide change = weight - std::exchange(weights_[k], weight);
        if (change == 0) return;
        limit_ += change * row.limit;
        for (const auto& [cell, amount] : row.amounts) amounts_[cell] += change * amount;
        Index x = kNone;
        for (const auto& own : row.amounts) {
            if (std::exchange(x, stated_.owners[own.first]) == x) continue;
            const auto cells = std::span(amounts_)
                                   .first(stated_.first_cells[x + 1])
                                   .subspan(stated_.first_cells[x]);
            watchdog_.spend(8 + length(cells));
            least_ -= std::exchange(least_amounts_[x], std::ranges::min(cells));
            least_ += least_amounts_[x];
        }
    }

    void drop_needless_rows() {
        for (Index k = 0; k < length(weights_); ++k) {
            const Value weight = weights_[k];
            set_weight(k, 0);
            if (!is_contradiction()) set_weight(k, weight);
        }
    }

    /// Empty if a total is too large to state.
    [[nodiscard]] std::optional<CountingArgument> argument() const {
        CountingArgument found;
        Wide needed = std::max<Wide>(least_, 0);
        Wide allowed = needed - least_;
        for (Index k = 0; k < length(weights_); ++k) {
            const StatedRows::Row& row = stated_.rows[k];
            if (weights_[k] == 0) continue;
            Wide total = 0;
            for (const auto& own : row.amounts) total += own.second;
            const bool needs = total < 0 || (total == 0 && row.limit < 0);
            found.uses.push_back({row.constraint, weights_[k], needs});
            (needs ? needed : allowed) += weights_[k] * (needs ? -row.limit : row.limit);
        }
        if (!in_range(needed) || !in_range(allowed)) return std::nullopt;
        found.needed = saturate(needed);
        found.allowed = saturate(allowed);
        return found;
    }

  private:
    const StatedRows& stated_;
    Watchdog& watchdog_;
    std::vector<Value> weights_;       // by row
    std::vector<Wide> amounts_;        // by cell
    std::vector<Wide> least_amounts_;  // by variable
    Wide least_ = 0;
    Wide limit_ = 0;
};

/// By row, with 1 for the least that is not 0. Empty unless the rows clash even with fractions.
inline std::vector<double> suggest_weights(const StatedRows& stated, Watchdog& watchdog) {
    constexpr std::int64_t kMostWork = 200'000'000;
    constexpr double kNoise = 1e-6;
    DualSimplex simplex;
    for (Index cell = 0; cell < length(stated.owners); ++cell) simplex.add_column(0, 0, 1);
    std::vector<DualSimplex::Entry> entries;
    for (const StatedRows::Row& row : stated.rows) {
        entries.clear();
        for (const auto& [cell, amount] : row.amounts)
            entries.push_back({cell, static_cast<double>(amount)});
        simplex.add_row(entries, -HUGE_VAL, static_cast<double>(row.limit));
    }
    for (Index x = 0; x + 1 < length(stated.first_cells); ++x) {
        entries.clear();
        for (Index cell = stated.first_cells[x]; cell < stated.first_cells[x + 1]; ++cell)
            entries.push_back({cell, 1});
        simplex.add_row(entries, 1, 1);
    }
    if (simplex.solve(kMostWork, HUGE_VAL, watchdog) != DualSimplex::Status::Infeasible) return {};
    std::vector<double> weights;
    for (const double own : simplex.multipliers().first(stated.rows.size()))
        weights.push_back(-own);
    const double largest = std::ranges::max(weights);
    if (!(largest > 0)) return {};
    double unit = largest;
    for (const double weight : weights)
        unit = weight > kNoise * largest ? std::min(unit, weight) : unit;
    for (double& weight : weights) weight = weight > kNoise * largest ? weight / unit : 0;
    return weights;
}

BIMODAL_DEFINITION std::optional<CountingArgument> find_counting_argument(
    const ModelData& model, std::span<const Index> chosen, Watchdog& watchdog) {
    const StatedRows stated(model, chosen, watchdog);
    if (stated.rows.empty() || stated.owners.empty()) return std::nullopt;
    const std::vector<double> weights = suggest_weights(stated, watchdog);
    RowCombination combination(stated, watchdog);
    // The smallest whole weights that will do read best.
    for (Index scale = 1; !weights.empty() && scale < 10'000; scale += scale < 12 ? 1 : scale) {
        for (Index k = 0; k < length(weights); ++k)
            combination.set_weight(k, std::llround(scale * weights[k]));
        if (!combination.is_contradiction()) continue;
        combination.drop_needless_rows();
        return combination.argument();
    }
    return std::nullopt;
}

}  // namespace bimodal::detail
